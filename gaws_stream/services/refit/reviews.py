"""One fleet's reviews and ticks, as the refit agent calls them.

The chain of reviews follows from event time alone, so that it is the backtest's however the input was paced.
"""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from gaws_stream.detector.peers import Moves, measure_moves
from gaws_stream.services.knowledge import Knowledge
from gaws_stream.settings import Settings
from gaws_stream.streaming.activity import BACKFILL_STEPS
from gaws_stream.streaming.clock import Clock, present_step, tick
from gaws_stream.streaming.live import WINDOWS_BEHIND
from gaws_stream.streaming.live.arrivals import LATEST_SECONDS
from gaws_stream.wire.documents import Document, Name
from gaws_stream.wire.exchange import Call, ClockNotice, MovesNotice, ReviewNotice, ReviewSample, TickReport, slot
from gaws_stream.wire.packing import Packed

Documents = Iterator[tuple[Name, Packed]]


class ReviewPlanner:
    """It waits for all `partitions` that hold keys, but for none longer than `snapshot_wait`."""

    def __init__(self, fleet: str, settings: Settings, knowledge: Knowledge) -> None:
        self._fleet, self._settings, self._knowledge = fleet, settings, knowledge
        self._grid = settings.for_fleet(fleet).grid()
        self._reports: dict[int, TickReport] = {}
        self._samples: dict[int, tuple[int, Document]] = {}
        self._given_up: set[int] = set()
        self._waiting_since: float | None = None
        self.reports_taken = 0
        # As last seen.
        self.tick = self._grid.step

    def take_report(self, partition: int, report: TickReport) -> None:
        if report.step == self._grid.step and _outline(report) != _outline(self._reports.get(partition)):
            self._reports[partition] = report
            self.reports_taken += 1

    def take_sample(self, partition: int, document: Document) -> None:
        read = document.read(ReviewSample)
        if (read.sample.step, read.sample.values.shape) == (
            self._grid.step,
            (len(read.sample.keys), self._grid.length),
        ):
            self._samples[partition] = read.number, document

    def latest(self) -> ReviewNotice | None:
        notices = self._knowledge.reviews_on(self._fleet, self._grid)
        return notices[-1] if notices else None

    def documents(
        self, clock: ClockNotice, partitions: set[int], teaching: str, wall: float, steady: float
    ) -> Documents:
        """The moves of the ticks that have closed, or the call for the next review."""
        latest, step = self.latest(), self._grid.step
        if self._pending():
            return
        call, end = self._knowledge.calls.get(self._fleet), clock.clock.end
        following = Call(step, call.number + 1 if call else 0, end * step, end, clock.population)
        if latest is None or call is None or end < call.clock - 2:
            if self._gathered(partitions, set(self._reports), steady):
                yield ("call", self._fleet), replace(following, start=self._first_end(end) * step, afresh=True)
            return
        review, reports = latest.review, [self._reports[n] for n in partitions & self._reports.keys()]
        if alone := [each.alone_until for each in reports if each.alone_until and each.review == review.id]:
            yield ("call", self._fleet), replace(following, start=max(alone))
            return
        told = self._knowledge.moves_of(self._fleet, review)
        told = told or MovesNotice(review.id, Moves.unknown(0, len(review.panel.clusters)), review.start)
        reached = review.start + len(told.moves) * review.tick
        backfilled = any(each.backfilled and each.review == review.id for each in reports)
        if end * step - reached > WINDOWS_BEHIND * review.cadence.window:
            yield ("call", self._fleet), replace(following, afresh=True)
        elif self._was_too_soon(reached, end, wall):
            yield ("call", self._fleet), replace(following, start=self._first_end(end) * step, afresh=True)
        elif reached == (told.until or review.until) or backfilled or teaching != latest.teaching:
            # Only the last two reviews are kept, so all must have done this one.
            if self._gathered(partitions, {n for n, each in self._reports.items() if each.review == review.id}, steady):
                yield ("call", self._fleet), replace(following, start=reached, first_sight=backfilled)
        elif (later := self._moved_on(latest, told, partitions, wall, steady)) is not None:
            yield ("moves", self._fleet, slot(review.number)), later

    def samples_due(self, partitions: set[int], steady: float) -> tuple[Call, list[bytes]] | None:
        if not (call := self._pending()):
            return None
        ready = {n: document.data for n, (number, document) in self._samples.items() if number == call.number}
        return (call, list(ready.values())) if ready and self._gathered(partitions, set(ready), steady) else None

    def _pending(self) -> Call | None:
        call, latest = self._knowledge.calls.get(self._fleet), self.latest()
        if call is None or call.step != self._grid.step:
            return None
        held = self._knowledge.reviews.get(self._fleet, {}).values()
        done = any(each.review.number == call.number for each in held) or (
            latest and latest.review.number > call.number
        )
        return None if done else call

    def _was_too_soon(self, reached: int, clock: int, wall: float) -> bool:
        """Whether reviews began in a pause of a backfill. Following its first window would take a dozen rebuilds."""
        overtaken_by = min(clock, self._oldest(0) + self._grid.length) - reached // self._grid.step
        return overtaken_by > BACKFILL_STEPS and reached < wall - LATEST_SECONDS

    def _oldest(self, default: int) -> int:
        return min((each.oldest for each in self._reports.values() if each.oldest is not None), default=default)

    def _first_end(self, clock: int) -> int:
        """History beyond one window is replayed, as a backtest does, unless there is far more of it."""
        length, oldest = self._grid.length, self._oldest(clock)
        return oldest + length if 0 < clock - oldest - length <= WINDOWS_BEHIND * length else clock

    def _moved_on(
        self, latest: ReviewNotice, told: MovesNotice, partitions: set[int], wall: float, steady: float
    ) -> MovesNotice | None:
        review, size = latest.review, latest.review.tick
        present, self.tick = present_step(wall, size, close_early=self._settings.close_early), size
        front = Counter[int]()
        for report in self._reports.values():
            for time, keys in report.front.items():
                front[time // size] += keys
        clock = tick(
            Clock(told.closed // size), front, present=present, idle=False, length=review.cadence.window // size
        )
        assert clock is not None
        closed, moves, reached = clock.end * size, told.moves, review.start + len(told.moves) * size
        reports = {
            number: (each, each.pulse.cut(slice((reached - each.pulse_start) // size, None)))
            for number, each in self._reports.items()
            if each.review == review.id and each.pulse and 0 <= reached - each.pulse_start < len(each.pulse.due) * size
        }
        until = told.until or review.until
        if reached < min(closed, until) and reports and self._gathered(partitions, set(reports), steady):
            sooner = (review.cut_short(each.newcomer) for each, _ in reports.values() if each.newcomer)
            until = min([until, *(time for time in sooner if time > reached)])
            pulses = [pulse for _, pulse in reports.values()]
            count = min((min(closed, until) - reached) // size, *(len(each.due) for each in pulses))
            moves = moves.then(measure_moves(review.panel, [each.cut(slice(count)) for each in pulses]))
        quiet = {number for number, each in self._reports.items() if each.quiet}
        stalled = review.start + len(moves) * size == closed < until and partitions <= quiet
        if (closed, stalled) == (told.closed, told.stalled) and moves is told.moves:
            return None
        return MovesNotice(review.id, moves, closed, stalled, until)

    def _gathered(self, partitions: set[int], ready: set[int], steady: float) -> bool:
        """One that was given up is not waited for again until it is back."""
        self._given_up -= ready
        if partitions - ready - self._given_up:
            self._waiting_since = steady if self._waiting_since is None else self._waiting_since
            if steady - self._waiting_since < self._settings.snapshot_wait:
                return False
            self._given_up |= partitions - ready
        self._waiting_since = None
        return True


def _outline(report: TickReport | None) -> object:
    """A partition sends the reports of all its fleets whenever one changes. A pulse is never taken twice."""
    return report and (replace(report, pulse=None), report.pulse and len(report.pulse.due))
