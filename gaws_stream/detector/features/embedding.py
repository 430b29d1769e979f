"""From windows to features: fit the baseline, set the strongest departure aside, and fit again."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.baseline import (
    COUNTS,
    Baseline,
    Frame,
    Residuals,
    Scaled,
    Schedule,
    closed_steps,
    floored,
    glitches,
    own_schedule,
    rescale,
)
from gaws_stream.detector.features.blocks import SEASONAL
from gaws_stream.detector.features.changes import scan
from gaws_stream.detector.features.departures import Departure, settle
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.features.habits import discounted
from gaws_stream.detector.features.places import Life
from gaws_stream.detector.features.shapes import shape_features
from gaws_stream.detector.features.sizes import by_urgency, sized
from gaws_stream.detector.features.stuck import find_stuck
from gaws_stream.detector.snapshot import Family, Habits
from gaws_stream.detector.yardsticks import CLEAR, MOST
from gaws_stream.gamlss import distribution

# Points embedded at once: the working arrays stay in the cache, and memory is bounded.
CHUNK_POINTS = 1 << 17


@dataclass(frozen=True)
class Embedded:
    """Some of the windows, named by `rows`, that share a family. Each array has one row for each.

    `usual` marks the steps that the baseline was fitted to, `theta` holds its parameters and `centre` its location in
    the units of `scaled`, whose predictor the fleet has `moved` so far.

    `levelled` are the residuals net of the changes of level that were set aside, and the first `departures`
    findings are of the stretches set aside.
    """

    rows: Ints
    family: Family
    scaled: Scaled
    schedule: Schedule
    usual: Mask
    theta: tuple[Floats, ...]
    centre: Floats
    moved: Floats
    residuals: Residuals
    levelled: Residuals
    shapes: Floats
    findings: Findings
    departures: int

    def features(self, habits: Habits) -> Floats:
        """(n, features), given the fleet's habits."""
        return features_of(self.findings, self.shapes, self.schedule.clock, habits)

    def take(self, rows: Ints | Mask) -> "Embedded":
        return Embedded(
            self.rows[rows],
            self.family,
            self.scaled.take(rows),
            self.schedule.take(rows),
            self.usual[rows],
            tuple(each[rows] for each in self.theta),
            self.centre[rows],
            self.moved[rows],
            self.residuals.take(rows),
            self.levelled.take(rows),
            self.shapes[rows],
            self.findings.take(rows),
            self.departures,
        )


def features_of(findings: Findings, shapes: Floats, clock: Ints, habits: Habits) -> Floats:
    if habits.calendars:
        shapes = np.where((clock != 0)[:, None] & SEASONAL, np.nan, shapes)
    return np.column_stack([findings.by_block(discounted(findings, habits)), shapes])


def embed(values: Floats, families: tuple[Family, ...], frame: Frame) -> Iterator[Embedded]:
    """Embeds windows (n, T) in parts. `families` is in the order of values.SUPPORTS."""
    size = max(CHUNK_POINTS // frame.axis.length, 1)
    for first in range(0, len(values), size):
        chunk = values[first : first + size]
        closed = closed_steps(chunk, frame.axis, frame.periods)
        scaled = rescale(chunk, distribution(families[COUNTS].distribution).discrete, closed)
        for support in np.unique(scaled.support):
            rows = np.flatnonzero(scaled.support == support)
            mine = scaled.take(rows)
            stuck, aside = find_stuck(mine.values)
            schedule, looked_at = own_schedule(mine, families[support], frame), ~np.isnan(mine.values) & ~aside
            values_of = np.where(looked_at, floored(mine, frame.axis), np.nan)
            search = _Search(first + rows, mine, schedule, values_of, stuck, [])
            yield from search.run(search.open & ~glitches(mine, schedule.habit), families[support], frame)


@dataclass(frozen=True)
class _Search:
    """`values` (n, T) are the floored points that the scans look at: all but the missing and the stuck."""

    rows: Ints
    scaled: Scaled
    schedule: Schedule
    values: Floats
    stuck: Findings
    departures: list[Departure]

    @cached_property
    def open(self) -> Mask:
        return ~np.isnan(self.values) & ~self.scaled.closed

    def take(self, rows: Mask, departures: list[Departure]) -> "_Search":
        scaled, schedule, taken = (
            self.scaled.take(rows),
            self.schedule.take(rows),
            [each.take(rows) for each in departures],
        )
        return _Search(self.rows[rows], scaled, schedule, self.values[rows], self.stuck.take(rows), taken)

    def run(self, usual: Mask, family: Family, frame: Frame) -> Iterator[Embedded]:
        baseline = Baseline(self.values, usual, self.scaled, self.schedule, family, frame, first=not self.departures)
        settled = settle(baseline, self.departures, frame)
        scanned = scan(settled, baseline, frame)

        remaining = self.open & ~settled.taken & (np.abs(baseline.residuals.z) < CLEAR)
        for each in (*self.departures, scanned.next):
            remaining &= ~each.widened(frame.axis.length)
        again = scanned.found & (remaining.sum(axis=1) > (1 - MOST) * self.open.sum(axis=1))
        if again.any():
            yield from self.take(again, [*self.departures, scanned.next]).run(remaining[again], family, frame)
        if not again.all():
            # What is found within a departure is measured from the departure's own level.
            others = Findings.joined([*scanned.findings, self.stuck])
            findings = sized(others, self.scaled, baseline, baseline.centre_at(settled.shift))
            if settled.findings:
                aside = sized(Findings.joined(settled.findings), self.scaled, baseline, baseline.centre)
                findings = Findings.joined([aside, findings])
            yield Embedded(
                rows=self.rows,
                family=family,
                scaled=self.scaled,
                schedule=self.schedule,
                usual=usual,
                theta=baseline.theta,
                centre=baseline.centre,
                moved=baseline.offset + np.nan_to_num(baseline.fit["location"].effect("following")),
                residuals=baseline.residuals,
                levelled=settled.levelled,
                shapes=shape_features(self.scaled, baseline, settled, frame),
                findings=by_urgency(findings, Life.of(~np.isnan(self.scaled.values))),
                departures=len(self.departures),
            ).take(~again)
