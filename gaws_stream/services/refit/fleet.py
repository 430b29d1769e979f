"""What the refit agent knows of one fleet, and what is due for it."""

from collections import Counter
from dataclasses import dataclass
from math import inf

from gaws_stream.services.knowledge import Knowledge
from gaws_stream.services.refit.jobs import Job, ReviewJob
from gaws_stream.services.refit.reviews import Documents, ReviewPlanner
from gaws_stream.settings import Settings
from gaws_stream.streaming.activity import BACKFILL_STEPS
from gaws_stream.streaming.clock import present_step, tick, turn_steps
from gaws_stream.streaming.live.arrivals import Settling
from gaws_stream.wire.documents import Document, Name
from gaws_stream.wire.exchange import Basis, ClockNotice, KeptExample, Pin, Progress, Published, Sample, TickReports
from gaws_stream.wire.feedback import FeedbackRecord
from gaws_stream.wire.packing import fingerprint

RETRY_SECONDS = 60.0
# Without news, a fleet is looked at this many times in `snapshot_wait`, for the waits that have run out.
LOOKS = 6


@dataclass(frozen=True)
class _Sampled:
    end: int
    document: Document


class FleetPlanner:
    def __init__(self, fleet: str, settings: Settings, knowledge: Knowledge) -> None:
        self.fleet = fleet
        self._settings = settings
        self._own = settings.for_fleet(fleet)
        self._grid = self._own.grid()
        self._knowledge = knowledge
        self._progress: dict[int, Progress] = {}
        self._samples: dict[int, _Sampled] = {}
        self._ticked_at: float | None = None
        self._failed: tuple[Basis, float] | None = None
        self.reviews = ReviewPlanner(fleet, settings, knowledge)
        self._retry_review_at = -inf
        self._seen: tuple[int, int, float] | None = None
        self._look_at = -inf
        self._method = fingerprint((self._own.method(), repr(self._own.policy(self._own.timezone).mutes)))

    def take_progress(self, partition: int, document: Document) -> None:
        progress = document.read(Progress)
        self._progress.pop(partition, None)
        if progress.newest and progress.step == self._grid.step:
            self._progress[partition] = progress

    def take_sample(self, partition: int, document: Document) -> None:
        sample = document.read(Sample)
        if (sample.step, sample.values.shape) == (self._grid.step, (len(sample.keys), self._grid.length)):
            self._samples[partition] = _Sampled(sample.end, document)

    def has_news(self, wall: float, steady: float) -> bool:
        """Whether anything can have come due since it last said so."""
        seen = self._knowledge.revisions[self.fleet], self.reviews.reports_taken, wall // self.reviews.tick
        if seen == self._seen and steady < self._look_at:
            return False
        self._seen, self._look_at = seen, steady + self._settings.snapshot_wait / LOOKS
        return True

    def look_again(self) -> None:
        self._seen = None

    def next_notice(self, wall: float, steady: float) -> ClockNotice | None:
        """The clock to publish, if it has changed."""
        if self._ticked_at is None:
            self._ticked_at = steady
        if not self._progress or self._backfilling():
            return None
        notice, published = self._notice(), self._published()
        newest = sum((Counter(progress.newest) for progress in self._progress.values()), Counter[int]())
        present = present_step(wall, self._grid.step, close_early=self._settings.close_early)
        before = notice.clock if notice else None
        idle, turn = all(progress.idle for progress in self._progress.values()), turn_steps(self._grid.step)
        clock = tick(before, newest, present=present, idle=idle, length=self._grid.length, turn=turn)
        if clock is None:
            return None
        if before and 0 < clock.end - before.end < turn and not self._at_rest():
            clock = before
        if before and 0 < clock.end - before.end <= BACKFILL_STEPS:
            # Partitions must meet on one step to be sampled, so the clock waits for its snapshot before moving on.
            done = published and published.snapshot.end == before.end * self._grid.step
            if not (done or self._failed or steady - self._ticked_at > self._settings.snapshot_wait):
                clock = before
        if before is None or clock.end != before.end:
            self._ticked_at = steady
        following = ClockNotice(self._grid.step, clock, newest.total())
        return following if following != notice or ("clock", self.fleet) in self._knowledge.unreadable else None

    def next_job(self, steady: float) -> Job | None:
        notice = self._notice()
        if notice is None or self._backfilling():
            return None
        end = notice.clock.end * self._grid.step
        samples = {
            n: held.document for n, held in sorted(self._samples.items()) if held.end == end and n in self._progress
        }
        whole = len(samples) == len(self._progress)
        # Half of the scorers' patience, so that those which are up get their snapshot in time.
        waited = steady - (self._ticked_at or -inf) > self._settings.snapshot_wait / 2
        if not samples or not (whole or waited):
            return None
        basis = Basis(end, notice.population, {n: d.checksum for n, d in samples.items()}, self._teaching())
        if self._failed and self._failed[0] == basis and steady - self._failed[1] < RETRY_SECONDS:
            return None
        published, pinned = self._published(), self._pinned()
        model = pinned or (None if published is None or self._rebuild_due(published, basis, whole) else published)
        if published and model and published.basis == basis and published.snapshot.model == model.snapshot.model:
            return None
        data = [document.data for document in samples.values()]
        return Job(self.fleet, self._own, data, *self._lessons(), basis, model, pinned is not None)

    def live_documents(self, wall: float, steady: float) -> Documents:
        if (notice := self._notice()) and not self._backfilling():
            yield from self.reviews.documents(notice, set(self._progress), self._teaching(), wall, steady)

    def next_review(self, steady: float) -> ReviewJob | None:
        if steady < self._retry_review_at or not (due := self.reviews.samples_due(set(self._progress), steady)):
            return None
        (call, samples), pinned, last = due, self._pinned(), self.reviews.latest()
        model = pinned.snapshot if pinned else None
        return ReviewJob(self.fleet, self._own, samples, *self._lessons(), call, self._teaching(), last, model)

    def review_failed(self, steady: float) -> None:
        self._retry_review_at = steady + RETRY_SECONDS

    def finished(self, job: Job, steady: float, *, failed: bool) -> None:
        self._failed = (job.basis, steady) if failed else None

    def _rebuild_due(self, published: Published, basis: Basis, whole: bool) -> bool:
        built = published.built_from
        if published.pinned or built.teaching != basis.teaching:
            return True
        if built == basis or not whole:
            return False
        # A step that has just closed first gets a quick refresh, so that its incidents do not wait for a rebuild.
        if 0 < basis.end - published.basis.end <= BACKFILL_STEPS * self._grid.step:
            return published.basis.end - built.end >= self._settings.refit_every
        return self._at_rest() or abs(basis.end - built.end) >= self._settings.refit_every

    def _lessons(self) -> tuple[dict[str, FeedbackRecord], dict[str, KeptExample]]:
        if not (labels := dict(self._knowledge.feedback.get(self.fleet, {}))):
            return {}, {}
        examples = {name[2]: kept for name, kept in self._knowledge.read_all(KeptExample, "example", self.fleet)}
        return labels, examples

    def _teaching(self) -> str:
        """All that people have told the agent, which a rebuild must follow."""
        documents = self._knowledge.shelf.documents
        requests = [
            documents[name].checksum for name in (("rebuild", self.fleet), ("pin", self.fleet)) if name in documents
        ]
        return fingerprint((self._method, sorted(self._knowledge.feedback.get(self.fleet, {}).items()), requests))

    def _pinned(self) -> Published | None:
        documents = self._knowledge.shelf.documents
        if (pin := documents.get(("pin", self.fleet))) is None:
            return None
        model, published = pin.read(Pin).model, self._published()
        if published and published.snapshot.model == model:
            return published
        kept = documents.get(("model", self.fleet, model))
        return earlier if kept and (earlier := kept.read(Published)).fits(self._grid) else None

    def _notice(self) -> ClockNotice | None:
        return self._knowledge.clock_on(self.fleet, self._grid)

    def _published(self) -> Published | None:
        """None also where a scorer that starts now could not read it."""
        readable = ("snapshot", self.fleet) not in self._knowledge.unreadable
        return self._knowledge.snapshot_on(self.fleet, self._grid) if readable else None

    def _at_rest(self) -> bool:
        return all(progress.idle and not progress.flowing for progress in self._progress.values())

    def _backfilling(self) -> bool:
        return any(progress.backfilling for progress in self._progress.values())


class Planners(dict[str, FleetPlanner]):
    """By fleet."""

    def __init__(self, settings: Settings, knowledge: Knowledge) -> None:
        super().__init__()
        self._settings, self._knowledge = settings, knowledge
        self._routed = Settling[float](settings.idle_after)

    def with_news(self, wall: float, steady: float) -> tuple[list[FleetPlanner], float]:
        """And the time that they are to take for the present: no step or tick closes on input that is still unread."""
        behind = self._knowledge.routing.behind(wall)
        # What a router has just caught up with is still on its way to the scorers.
        self._routed.note(wall - behind if behind else inf, steady)
        self._routed.settle(steady)
        wall = min(wall - behind, self._routed.settled or inf)
        return [planner for planner in self.values() if planner.has_news(wall, steady)], wall

    def __missing__(self, fleet: str) -> FleetPlanner:
        return self.setdefault(fleet, FleetPlanner(fleet, self._settings, self._knowledge))

    def take(self, name: Name, document: Document) -> None:
        """Hands what a partition has sent to the planners that it is about."""
        match name:
            case ("progress", fleet, partition):
                self[fleet].take_progress(int(partition), document)
            case ("sample", fleet, partition):
                self[fleet].take_sample(int(partition), document)
            case ("review sample", fleet, partition):
                self[fleet].reviews.take_sample(int(partition), document)
            case ("ticks", partition):
                for fleet, report in document.read(TickReports).fleets.items():
                    self[fleet].reviews.take_report(int(partition), report)
