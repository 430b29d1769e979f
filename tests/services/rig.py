"""The scorers' and the refit agent's logic, joined by dictionaries in place of Kafka, on a clock that we turn."""

import json
from collections import defaultdict

from gaws_stream.services.knowledge import Knowledge
from gaws_stream.services.refit import jobs
from gaws_stream.services.refit.fleet import Planners
from gaws_stream.services.scorer.journal import journal_key
from gaws_stream.services.scorer.neighbours import Neighbours
from gaws_stream.services.scorer.partition import Partition
from gaws_stream.services.scorer.work import Now, Place
from gaws_stream.settings import Settings
from gaws_stream.wire.batches import by_partition, encode_batches
from gaws_stream.wire.documents import split
from gaws_stream.wire.exchange import slot
from gaws_stream.wire.packing import pack
from gaws_stream.wire.topics import Topic

LONG_AFTER = 2e9


class Crash(Exception):
    pass


class MemoryTable(dict):
    def keys(self, prefix):
        return [key for key, _ in self.items(prefix)]

    def items(self, prefix):
        return sorted((key, value) for key, value in super().items() if key.startswith(prefix))


class Rig:
    def __init__(self, partitions=2, wall=LONG_AFTER, **settings):
        self.tables = [MemoryTable() for _ in range(partitions)]
        self.topics = defaultdict(list)
        self.wall, self.steady = wall, 0.0
        self.refit_up = self.current = True
        # Writes until the scorer dies; it is restarted at once.
        self.crash_in = None
        self.may_fail = False
        self.restart(**settings)

    def restart(self, **settings):
        self.settings = Settings(**settings)
        self.knowledge = Knowledge("gaws.", self._on_document)
        self.planners = Planners(self.settings, self.knowledge)
        for topic in (Topic.SNAPSHOTS, Topic.WINDOWS, Topic.MODELS, Topic.FEEDBACK):
            for key, value in self.topics[topic]:
                self.knowledge.take(topic.named("gaws."), key, value)
        self.restart_scorer()

    def clone(self, **settings):
        """As if all that is stored were copied, and started anew."""
        rig = Rig(len(self.tables), self.wall, **settings)
        for mine, theirs in zip(self.tables, rig.tables, strict=True):
            theirs.update(dict.items(mine))
        rig.topics.update({topic: list(messages) for topic, messages in self.topics.items()})
        rig.restart(**settings)
        return rig

    def restart_scorer(self):
        count, neighbours = len(self.tables), Neighbours()
        self.partitions = [
            Partition(Place(n, count, self.tables[n], self.settings, self.knowledge, neighbours)) for n in range(count)
        ]

    def send(self, points, fleet="fleet"):
        for number, fleets in by_partition({fleet: points}, len(self.tables)).items():
            for batch in encode_batches(fleets):
                self.tables[number][journal_key(batch)] = batch
                self.partitions[number].inbox.append(journal_key(batch))

    def now(self):
        return Now(self.wall, self.steady, self.current, self.refit_up, self.knowledge.routing.behind(self.wall))

    def turn(self, seconds=1.0):
        self.steady += seconds
        self.wall += seconds
        try:
            for partition, table in zip(self.partitions, self.tables, strict=True):
                for commit in partition.cycle(self.now()):
                    self._commit(commit, table)
        except Crash:
            self.restart_scorer()
        assert self.may_fail or not any(work.failed_at for each in self.partitions for work in each.fleets.values()), (
            "see the log"
        )
        planners, wall = self.planners.with_news(self.wall, self.steady) if self.refit_up else ([], 0)
        for planner in planners:
            fleet = planner.fleet
            if notice := planner.next_notice(wall, self.steady):
                self._publish(("clock", fleet), notice)
            for name, document in planner.live_documents(wall, self.steady):
                self._publish(name, document)
            if due := planner.next_review(self.steady):
                self._publish(("review", fleet, slot(due.call.number)), jobs.review(due))
            if job := planner.next_job(self.steady):
                self._publish(("snapshot", fleet), jobs.run(job, self.wall).published)

    def rest(self):
        """Turn until nothing has been sent for longer than input takes to fall idle."""
        quiet = 0
        for _ in range(2000):
            before = sum(map(len, self.topics.values()))
            self.turn()
            quiet = quiet + 1 if before == sum(map(len, self.topics.values())) else 0
            if quiet > self.settings.idle_after + 1:
                return
        raise AssertionError("it never came to rest")

    def scores(self):
        records = [json.loads(value) for value in dict(self.topics[Topic.SCORES]).values() if value]
        return {record["key"]: record for record in records}

    def events(self, scope=None):
        events = [json.loads(value) for _, value in self.topics[Topic.ANOMALIES]]
        return [event for event in events if scope in (None, event["scope"])]

    def windows(self, fleet="fleet"):
        buffers = [partition.fleets[fleet].buffer for partition in self.partitions if fleet in partition.fleets]
        return {key: buffer.windows([key]).values[0] for buffer in buffers for key in buffer.rows}

    def _commit(self, commit, table):
        for key, value in commit.puts.items():
            self._survive()
            table[key] = value
        for topic, key, value in commit.messages:
            self._survive()
            self._deliver(topic, key, value)
        for key in commit.deletes:
            self._survive()
            table.pop(key, None)

    def _survive(self):
        if self.crash_in == 0:
            self.crash_in = None
            raise Crash
        if self.crash_in:
            self.crash_in -= 1

    def _publish(self, name, value):
        for key, content in split(name, pack(value)):
            self._deliver(Topic.SNAPSHOTS, key, content)

    def _deliver(self, topic, key, value):
        self.topics[topic].append((key, value))
        if topic in (Topic.WINDOWS, Topic.SNAPSHOTS):
            self.knowledge.take(topic.named("gaws."), key, value)

    def _on_document(self, name):
        self.planners.take(name, self.knowledge.shelf.documents[name])
