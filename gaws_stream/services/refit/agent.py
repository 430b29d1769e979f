"""The refit agent: sets each fleet's clock, and publishes its snapshots, reviews and moves."""

import secrets
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from queue import SimpleQueue

import structlog

from gaws_stream.services import metrics
from gaws_stream.services.kafka.follower import Follower
from gaws_stream.services.kafka.sender import Sender
from gaws_stream.services.kafka.writer import DocumentWriter
from gaws_stream.services.knowledge import Knowledge, skip_unreadable
from gaws_stream.services.process import Process
from gaws_stream.services.refit import jobs
from gaws_stream.services.refit.fleet import FleetPlanner, Planners
from gaws_stream.services.refit.lease import Lease
from gaws_stream.wire.documents import Name
from gaws_stream.wire.exchange import Heartbeat, Pin, Published, ReviewNotice, slot
from gaws_stream.wire.packing import DamagedError, LaterFormatError, Packed
from gaws_stream.wire.topics import Topic

# Fleets that are fitted at once, so that a slow one does not hold up the others.
WORKERS = 4
PLAN_SECONDS = 0.1
# Model spaces kept to roll back to: the latest few, and the last of each of the latest days.
RECENT_MODELS = 8
DAILY_MODELS = 7
_DAY = 86_400

log = structlog.get_logger()


def serve(process: Process) -> None:
    process.serve_health()
    topics = Topic.WINDOWS, Topic.MODELS, *Knowledge.TOPICS
    process.cluster.require(*topics)
    with Follower(process.settings, *topics) as follower:
        Agent(process, follower).run()


class Agent:
    def __init__(self, process: Process, follower: Follower) -> None:
        self._process = process
        self._settings = process.settings
        self._follower = follower
        self._knowledge = Knowledge(self._settings.topic_prefix, self._on_document)
        sender = Sender(self._settings, waiting=process.health.beat)
        self._writer = DocumentWriter(sender, self._knowledge, self._settings.topic_prefix)
        self._lease = Lease(secrets.randbits(32))
        self._planners = Planners(self._settings, self._knowledge)
        self._running: set[str] = set()
        self._done: SimpleQueue[tuple[jobs.Job, jobs.Result | None]] = SimpleQueue()
        self._fitters, self._reviewers = _pool(), _pool()
        self._reviewing: set[str] = set()
        self._reviewed: SimpleQueue[tuple[str, ReviewNotice | None]] = SimpleQueue()

    def run(self) -> None:
        planned_at = 0.0
        while not self._process.stopping.is_set():
            self._writer.learn(self._follower.poll(PLAN_SECONDS))
            self._process.health.beat()
            if self._follower.caught_up and time.monotonic() - planned_at >= PLAN_SECONDS:
                self._plan()
                planned_at = time.monotonic()
                self._process.announce_ready()

    def _plan(self) -> None:
        if self._lease.heartbeat_due(time.monotonic()):
            self._write(Topic.SNAPSHOTS, ("leader",), Heartbeat(time.time()))
        metrics.LEADER.labels("refit").set(self._lease.leading)
        while not self._done.empty():
            self._finish(*self._done.get())
        while not self._reviewed.empty():
            self._finish_review(*self._reviewed.get())
        planners, wall = self._planners.with_news(time.time(), time.monotonic()) if self._lease.leading else ([], 0)
        for planner in planners:
            try:
                self._plan_fleet(planner, wall)
            except (DamagedError, LaterFormatError) as error:
                skip_unreadable(Topic.MODELS.named(self._settings.topic_prefix), error)
        self._writer.flush()

    def _plan_fleet(self, planner: FleetPlanner, wall: float) -> None:
        fleet = planner.fleet
        if notice := planner.next_notice(wall, time.monotonic()):
            self._write(Topic.SNAPSHOTS, ("clock", fleet), notice)
        for name, document in planner.live_documents(wall, time.monotonic()):
            self._write(Topic.SNAPSHOTS, name, document)
        if fleet not in self._reviewing and (review := planner.next_review(time.monotonic())):
            self._reviewing.add(fleet)
            self._reviewers.put(partial(self._review, review))
        if fleet not in self._running and (job := planner.next_job(time.monotonic())):
            self._running.add(fleet)
            self._fitters.put(partial(self._work, job))

    def _work(self, job: jobs.Job) -> None:
        began, result = time.monotonic(), None
        try:
            result = jobs.run(job, time.time())
            metrics.REFITTING.labels("rebuild" if result.rebuilt else "refresh").observe(time.monotonic() - began)
        except Exception:
            log.exception("fitting failed; scorers keep the last snapshot", fleet=job.fleet)
            metrics.FAILURES.labels(job.fleet).inc()
        self._done.put((job, result))

    def _review(self, job: jobs.ReviewJob) -> None:
        notice = None
        try:
            with metrics.REFITTING.labels("review").time():
                notice = jobs.review(job)
        except Exception:
            log.exception("a review failed; the fleet's ticks wait for it", fleet=job.fleet)
            metrics.FAILURES.labels(job.fleet).inc()
        self._reviewed.put((job.fleet, notice))

    def _finish_review(self, fleet: str, notice: ReviewNotice | None) -> None:
        self._reviewing.remove(fleet)
        self._planners[fleet].look_again()
        if notice is None:
            self._planners[fleet].review_failed(time.monotonic())
        elif self._lease.leading:
            self._write(Topic.SNAPSHOTS, ("review", fleet, slot(notice.review.number)), notice)

    def _finish(self, job: jobs.Job, result: jobs.Result | None) -> None:
        fleet = job.fleet
        self._running.remove(fleet)
        self._planners[fleet].look_again()
        self._planners[fleet].finished(job, time.monotonic(), failed=result is None)
        if result is None or not self._lease.leading:
            return
        snapshot = result.published.snapshot
        for key, example in result.new_examples.items():
            self._write(Topic.MODELS, ("example", fleet, key), example)
        if result.rebuilt:
            self._write(Topic.MODELS, ("model", fleet, snapshot.model), result.published)
        self._write(Topic.SNAPSHOTS, ("snapshot", fleet), result.published)
        if result.rebuilt:
            log.info("rebuilt", fleet=fleet, snapshot=snapshot.id, keys=snapshot.population, warnings=snapshot.warnings)
            for name in list(self._outdated(fleet)):
                self._write(Topic.MODELS, name, None)

    def _outdated(self, fleet: str) -> Iterable[Name]:
        shelf = self._knowledge.shelf
        labelled = self._knowledge.feedback.get(fleet, {})
        yield from (name for name, _ in shelf.of_kind("example", fleet) if name[2] not in labelled)
        ages = {name: model.published_at for name, model in self._knowledge.read_all(Published, "model", fleet)}
        pinned = {("model", fleet, pin.model) for _, pin in self._knowledge.read_all(Pin, "pin", fleet)}
        yield from ages.keys() - worth_keeping(ages) - pinned

    def _write(self, topic: Topic, name: Name, value: Packed | None) -> None:
        self._writer.send(topic, name, value, self._lease.epoch or 0)

    def _on_document(self, name: Name) -> None:
        if (document := self._knowledge.shelf.documents.get(name)) is None:
            return
        self._lease.hear(document.epoch, time.monotonic())
        self._planners.take(name, document)


def _pool() -> SimpleQueue[Callable[[], None]]:
    """A fit that is cut short loses nothing, so unlike an executor's, these threads do not hold up leaving."""
    tasks: SimpleQueue[Callable[[], None]] = SimpleQueue()

    def work() -> None:
        while True:
            tasks.get()()

    for _ in range(WORKERS):
        threading.Thread(target=work, daemon=True).start()
    return tasks


def worth_keeping(published_at: dict[Name, float]) -> set[Name]:
    in_order = sorted(published_at, key=published_at.__getitem__)
    last_of_day = {published_at[name] // _DAY: name for name in in_order}
    return {*in_order[-RECENT_MODELS:], *list(last_of_day.values())[-DAILY_MODELS:]}
