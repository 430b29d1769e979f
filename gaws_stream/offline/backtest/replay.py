"""Following a history from review to review, as the scorers and the refit agent would have."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gaws_stream.detector import Expectation, Scores, Windows
from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.method import YEAR, in_months
from gaws_stream.detector.peers import measure_moves
from gaws_stream.detector.reviewing import Reviewed
from gaws_stream.offline.tables import FileFleet
from gaws_stream.settings import FleetSettings
from gaws_stream.streaming.grid import fill_missing
from gaws_stream.streaming.live import (
    PACE_STEPS,
    Decision,
    Review,
    Textures,
    Tracker,
    first_stranger,
    next_review,
    paces,
    tick_values,
)
from gaws_stream.streaming.points import NANOSECONDS, Points
from gaws_stream.wire.events import event_records
from gaws_stream.wire.evidence import fleet_evidence
from gaws_stream.wire.records import AnomalyRecord

# Without a given window, as many steps as the stream keeps by default.
USUAL_LENGTH = FleetSettings.model_validate({}).grid().length
# Each month is seen once a year. With fewer years, the errors of its season pass for incidents.
USUAL_YEARS = 5


@dataclass(frozen=True)
class Judged:
    """A review, and all that was decided at it and at the ticks that follow it until `end`, in the order of time."""

    review: Review
    reviewed: Reviewed
    end: int
    decisions: list[Decision]

    @property
    def windows(self) -> Windows:
        return self.reviewed.windows

    @property
    def scores(self) -> Scores:
        return self.reviewed.scores

    def records(self) -> list[AnomalyRecord]:
        """What goes to the anomaly topic."""
        windows, snapshot = self.windows, self.review.snapshot

        def draw(keys: set[str]) -> tuple[Windows, Expectation]:
            rows = [row for row, key in enumerate(windows.keys) if key in keys]
            return windows.take(rows), self.reviewed.expect(rows)

        return event_records(self.decisions, self.review, draw, lambda: fleet_evidence(windows, snapshot))


@dataclass(frozen=True)
class Replay:
    """The first `backfill` steps of the history arrive at once. Without its `points`, a tick is a step."""

    history: Windows
    settings: FleetSettings
    backfill: int
    points: Points | None = None

    @classmethod
    def of(cls, fleet: FileFleet, window: int | None, backfill: float | None) -> Self:
        """Both durations are in seconds. The defaults leave something to replay, however short the file is."""
        history, settings = fleet.history(), fleet.settings
        if window is None:
            length = USUAL_LENGTH if history.length > USUAL_LENGTH else max(history.length // 2, 1)
            if in_months(history.step):
                year = YEAR // history.step
                length = max(length, min(USUAL_YEARS * year, history.length - year))
            settings = settings.model_copy(update={"window": length * history.step})
        if backfill is None:
            backfill = settings.window if settings.grid().length < history.length else 0
        return cls(history, settings, int(backfill // history.step), fleet.points)

    @property
    def ends(self) -> range:
        """The ends of the steps from the first review on."""
        history = self.history
        first = min(max(self.backfill, 1), history.length)
        return range(history.start + first * history.step, history.end + 1, history.step)

    def __iter__(self) -> Iterator[Judged]:
        history, settings, step = self.history, self.settings, self.history.step
        tracker, textures, review = (
            Tracker(history.fleet, settings.policy(settings.timezone)),
            Textures(settings.grid()),
            None,
        )
        end, held = self.ends[0], np.flatnonzero(~np.isnan(history.values).all(axis=0))
        while end <= history.end:
            windows = self._windows(end)
            pace = paces(self._between(end - PACE_STEPS * step, end)) if self.points else {}
            tick = settings.tick if self.points else None
            review = next_review(review, tracker.policy.hide_muted(windows), pace, settings.method(), tick)
            list(
                textures.learn(review.cadence, end, lambda steps: self._between(steps.start * step, steps.stop * step))
            )
            lane, decided, reviewed = tracker.examine(review, windows, textures.of(windows.keys, end))
            if not windows.keys:
                # The fleet is gone. If it comes back, it is a new one.
                yield Judged(review, reviewed, end, tracker.adopt(review, [], None))
                later = held[held >= (end - history.start) // step]
                end, review = history.start + int(later[0] + 1 if len(later) else history.length + 1) * step, None
                continue
            whole, of_fleet = tracker.examine_fleet(review)
            decided += of_fleet + tracker.adopt(review, [lane], whole)
            following = self._next_review(review, lane.rows)
            if (until := min(following, self._last_tick_end(review.tick))) > end:
                values = self._ticks(lane.rows, review.tick, end, until)
                moves = measure_moves(review.panel, [tracker.pulse(values, end)])
                decided += tracker.follow_fleet(end, moves) + tracker.follow(values, end, moves)
            decided.sort(key=lambda each: (each.event.at, each.key is not None, each.key or ""))
            yield Judged(review, reviewed, max(until, end), decided)
            end = following if until == following else history.end + 1

    def _next_review(self, review: Review, known: dict[str, int]) -> int:
        history, start, newcomer = self.history, review.start, None
        if not review.compares_levels or len(known) == len(history.keys):
            return review.until
        if self.points:
            newcomer = first_stranger(self._between(start, review.until), known, start, review.until)
        else:
            strangers = [row for row, key in enumerate(history.keys) if key not in known]
            first, last = ((time - history.start) // history.step for time in (start, review.until))
            if len(sent := np.flatnonzero(np.isfinite(history.values[strangers, first:last]).any(axis=0))):
                newcomer = start + int(sent[0]) * history.step
        return review.until if newcomer is None else review.cut_short(newcomer)

    def _windows(self, end: int) -> Windows:
        """The keys that have a value in the window, so that neither a later point nor a later key shows."""
        history, grid = self.history, self.settings.grid()
        stop = (end - history.start) // history.step
        known = history.values[:, max(stop - grid.length, 0) : stop]
        rows = sorted(np.flatnonzero(~np.isnan(known).all(axis=1)).tolist(), key=history.keys.__getitem__)
        values = np.full((len(rows), grid.length), np.nan)
        values[:, grid.length - known.shape[1] :] = known[rows]
        keys = tuple(history.keys[row] for row in rows)
        return Windows(history.fleet, keys, fill_missing(values, grid), end, history.step)

    def _ticks(self, rows: dict[str, int], tick: int, start: int, stop: int) -> Floats:
        history, grid = self.history, self.settings.grid()
        if self.points:
            return tick_values(self._between(start - tick, stop), rows, grid, tick, start, stop)
        first, last = ((time - history.start) // tick for time in (start, stop))
        order = {key: row for row, key in enumerate(history.keys)}
        values = history.values[[order[key] for key in rows], first:last].T
        return np.nan_to_num(values) if grid.missing_is_zero else values

    @cached_property
    def _in_time_order(self) -> tuple[Points, np.ndarray]:
        assert self.points is not None
        data = self.points.data[np.isfinite(self.points.data["value"])]
        data = data.take(np.argsort(data["time"], kind="stable"))
        return replace(self.points, data=data), data["time"] // NANOSECONDS

    def _between(self, start: int, stop: int) -> Points:
        points, seconds = self._in_time_order
        return replace(points, data=points.data[slice(*np.searchsorted(seconds, [start, stop]))])

    def _last_tick_end(self, tick: int) -> int:
        return (int(self._in_time_order[1][-1]) // tick + 1) * tick if self.points else self.history.end
