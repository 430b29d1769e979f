"""What one fleet's live path tells the refit agent: how far its keys have come, what they did, and samples."""

from collections import Counter
from collections.abc import Callable

from msgspec.structs import replace

from gaws_stream.detector import in_sample
from gaws_stream.detector.peers import Pulse
from gaws_stream.services.scorer.journal import FleetPoints
from gaws_stream.services.scorer.live.history import History
from gaws_stream.services.scorer.work import Now, Place, Work, to_refit
from gaws_stream.streaming.activity import BACKFILL_STEPS
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.live import PACE_STEPS, Review, paces
from gaws_stream.streaming.live.arrivals import Settling, reached
from gaws_stream.wire.exchange import Call, ReviewSample, Sample, TickReport
from gaws_stream.wire.packing import pack

# The keys at a review may be fewer than the refit agent knows of, so the sample is drawn as for this share of them.
FEWER_KEYS = 0.8


class TickReporter:
    """`report` is replaced only when it changes."""

    def __init__(self, buffer: WindowBuffer, points: FleetPoints, place: Place) -> None:
        self._buffer, self._points, self._place = buffer, points, place
        self.report = TickReport(buffer.grid.step, None, None, {}, 0, None, backfilled=False, alone_until=None)
        self.front = Settling[dict[int, int]](place.settings.idle_after)
        # What each step held at the review, and whether points have come for those steps since it was last compared.
        self.observed: list[int] = []
        self._past_touched = False
        self._arrived_at: float | None = None
        self._sampled: Call | None = None

    def begin(self, review: str, observed: list[int], now: Now) -> None:
        """A review has been done, or restored."""
        self.observed, self._past_touched, self._arrived_at = observed, True, now.steady
        self.report = replace(self.report, review=review, pulse=None, newcomer=None, backfilled=False)

    def note(self, steady: float, *, in_the_past: bool) -> None:
        self._arrived_at = steady
        self._past_touched |= in_the_past

    def renew(self, review: Review | None, now: Now, *, alone_until: int | None, quiet: bool) -> None:
        buffer, backfilled = self._buffer, self.report.backfilled
        if review and self._arrived_at is not None:
            self.front.note(dict(Counter(reached(buffer.newest(), review).tolist())), self._arrived_at)
        self._arrived_at = None
        if now.current:
            self.front.settle(now.steady)
        if review and self._past_touched and buffer.end is not None and not buffer.stale:
            held = buffer.observed(review.snapshot.end // buffer.grid.step)
            backfilled = bool((held > self.observed).sum() >= min(BACKFILL_STEPS, len(held) // 2))
            self._past_touched = False
        report = replace(
            self.report,
            oldest=self._points.oldest,
            front=self.front.settled or {},
            backfilled=backfilled,
            alone_until=alone_until,
            quiet=quiet,
        )
        if report != self.report:
            self.report = report

    def take_pulse(
        self, review: Review, start: int, closed: int, measure: Callable[[int, int], tuple[Pulse, int | None]]
    ) -> None:
        """Of the ticks from `start` on. Where all keys have come, it need not wait for the fleet to close them."""
        report = self.report
        stop = min(max(closed, min(report.front, default=0)), review.until)
        if start < stop and (report.pulse is None or report.pulse_start + len(report.pulse.due) * review.tick < stop):
            pulse, newcomer = measure(start, stop)
            self.report = replace(report, pulse_start=start, pulse=pulse, newcomer=newcomer)

    def answer(self, call: Call, history: History) -> Work:
        fleet, step = self._buffer.fleet, self._buffer.grid.step
        if call == self._sampled or call.step != step:
            return
        end, size = call.start // step * step, self._place.settings.for_fleet(fleet).sample_size
        yield from history.wind_to(end)
        assert history.copy is not None
        keys, labelled = history.copy.keys_with_values(), self._place.knowledge.feedback.get(fleet, ())
        population = int(FEWER_KEYS * call.population)
        windows = history.copy.windows([key for key in keys if key in labelled or in_sample(key, population, size)])
        found = paces(self._points.of_steps(range(end // step - PACE_STEPS, end // step)))
        own = {key: found[key] for key in windows.keys if key in found}
        sample = ReviewSample(call.number, len(keys), Sample(step, end, windows.keys, windows.values), own)
        yield to_refit(("review sample", fleet, str(self._place.number)), pack(sample))
        self._sampled = call
