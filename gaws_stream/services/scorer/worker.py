"""Gives each partition's work its turn, off the event loop."""

import threading
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import get_args

from gaws_stream.detector.results import Status
from gaws_stream.errors import GawsError
from gaws_stream.services import metrics
from gaws_stream.services.kafka.follower import Follower
from gaws_stream.services.kafka.probe import Probe
from gaws_stream.services.kafka.sender import Sender
from gaws_stream.services.knowledge import Knowledge
from gaws_stream.services.process import Process
from gaws_stream.services.scorer.changelog import Changelog
from gaws_stream.services.scorer.neighbours import Neighbours
from gaws_stream.services.scorer.partition import Partition
from gaws_stream.services.scorer.storage import CarefulStore, report_loss
from gaws_stream.services.scorer.table import PartitionTable, was_held
from gaws_stream.services.scorer.work import Commit, Now, Place, Work
from gaws_stream.wire.documents import Name
from gaws_stream.wire.topics import Topic

# A partition keeps its turn about this long.
TURN_SECONDS = 0.25
GAUGE_SECONDS = 3.0
# With many fleets, gauges are renewed so seldom that they take about this share of the time.
GAUGE_SHARE = 0.002
CHECK_SECONDS = 3.0


@dataclass
class Held:
    table: PartitionTable
    partition: Partition
    work: Work | None = None
    known_end: int = 0
    caught_up_at: float = -inf
    checked_at: float = -inf
    taken_at: float = field(default_factory=time.monotonic)


class Worker:
    def __init__(self, process: Process, partitions: int) -> None:
        self.held: dict[int, Held] = {}
        self._process = process
        self._settings = settings = process.settings
        self._partitions = partitions
        self._knowledge = Knowledge(settings.topic_prefix, self._heard)
        self._neighbours = Neighbours()
        self._follower = Follower(settings, *Knowledge.TOPICS)
        self._probe = Probe(settings, waiting=process.health.beat)
        self._changelog_sender = Sender(settings, waiting=process.health.beat)
        self._sending = threading.Lock()
        self._sender = Sender(settings, waiting=process.health.beat)
        self._refit_heard_at = self._measure_at = time.monotonic()

    def changelog(self, number: int) -> Changelog:
        topic = Topic.CHANGELOG.named(self._settings.topic_prefix)
        retention = partial(self._process.cluster.tombstone_seconds, Topic.CHANGELOG)
        return Changelog(topic, number, self._changelog_sender, self._sending, self._probe, retention)

    def hold(self, store: CarefulStore, read_before: dict[int, bool]) -> None:
        """After a rebalance. What is in memory stays good for a partition that nobody else has written to."""
        numbers = read_before.keys()
        self.held = {n: held for n, held in self.held.items() if n in numbers and not held.table.written_by_others()}
        for number in numbers - self.held.keys():
            replica = store.replica(number)
            if read_before[number] and not was_held(replica):
                report_loss("the changelog is empty, though points have been read", number)
            table = PartitionTable(replica, self.changelog(number))
            place = Place(number, self._partitions, table, self._settings, self._knowledge, self._neighbours)
            self.held[number] = Held(table, Partition(place))

    def listen(self) -> None:
        while messages := self._follower.poll(0):
            self._knowledge.learn(messages)
        if time.monotonic() >= self._measure_at:
            began = time.thread_time()
            self._measure()
            self._measure_at = time.monotonic() + max(GAUGE_SECONDS, (time.thread_time() - began) / GAUGE_SHARE)

    def turn(self, held: Held) -> bool:
        """Do some of a partition's work. True if it has more in hand."""
        if time.monotonic() - held.checked_at > CHECK_SECONDS:
            self._check_ends(held)
        began = time.monotonic()
        if held.work is None:
            if not self._follower.caught_up:
                return False
            held.work = held.partition.cycle(self._now(held))
        # Messages alone can be sent together, as long as they go before the next change of the table.
        unsent = Commit()
        for commit in held.work:
            if commit.puts or commit.deletes:
                held.table.commit(unsent, self._sender)
                held.table.commit(commit, self._sender)
                unsent = Commit()
            else:
                unsent.messages += commit.messages
            if time.monotonic() - began > TURN_SECONDS:
                break
        else:
            held.work = None
        held.table.commit(unsent, self._sender)
        return held.work is not None

    def close(self) -> None:
        self._follower.close()
        self._probe.close()

    def _now(self, held: Held) -> Now:
        wall, steady = time.time(), time.monotonic()
        current = steady - held.caught_up_at < self._settings.idle_after
        unread = 0 if current else steady - max(held.caught_up_at, held.taken_at)
        return Now(wall, steady, current, self._refit_up(), max(unread, self._knowledge.routing.behind(wall)))

    def _heard(self, name: Name) -> None:
        if name == ("leader",):
            self._refit_heard_at = time.monotonic()

    def _refit_up(self) -> bool:
        return time.monotonic() - self._refit_heard_at < self._settings.snapshot_wait

    def _check_ends(self, held: Held) -> None:
        """Faust knows where a partition ends only from its last fetch, so alone it would not notice that it hangs."""
        topic, number = Topic.POINTS.named(self._settings.topic_prefix), held.partition.place.number
        if (end := self._probe.end_if_known(topic, number)) is not None:
            if end < held.known_end:
                raise GawsError(f"partition {number} of {topic} has lost its tail; stopping, so as to read it again")
            held.known_end = end
            held.table.confirm()
        held.checked_at = time.monotonic()

    def _measure(self) -> None:
        keys: Counter[tuple[str, str]] = Counter()
        incidents: Counter[str] = Counter()
        ages: dict[str, float] = {}
        ticks: dict[tuple[str], float] = {}
        behind = 0.0
        for held in self.held.values():
            now = self._now(held)
            behind = max(behind, now.behind, *(fleet.behind(now) for fleet in held.partition.fleets.values()))
            for name, fleet in held.partition.fleets.items():
                statuses = fleet.judge.statuses()
                keys.update({(name, status): statuses[status] for status in get_args(Status)})
                incidents[name] += fleet.live.standings.count_open()
                if followed := fleet.live.followed:
                    ticks[name,] = max(ticks.get((name,), 0), now.wall - followed)
                if fleet.buffer.end is not None and (published := fleet.published()):
                    ages[name] = max(ages.get(name, 0), fleet.buffer.bounds()[1] - published.snapshot.end)
        metrics.replace_all(metrics.KEYS, keys)
        metrics.replace_all(metrics.OPEN_INCIDENTS, {(name,): count for name, count in incidents.items()})
        metrics.replace_all(metrics.SNAPSHOT_AGE, {(name,): age for name, age in ages.items()})
        metrics.replace_all(metrics.TICK_AGE, ticks)
        metrics.BEHIND.labels("scorer").set(behind)
        metrics.REFIT_UP.labels("scorer").set(self._refit_up())
