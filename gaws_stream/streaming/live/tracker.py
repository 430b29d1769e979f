"""The live path of some keys of one fleet: their tracks, and the incidents that follow from them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gaws_stream.detector import Score, Windows
from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.explain import tell
from gaws_stream.detector.features import QUORUM
from gaws_stream.detector.live import Alternative, Course, Past, Reading, Ticks, departures, follow
from gaws_stream.detector.peers import Moves, Pulse
from gaws_stream.detector.reviewing import Reviewed, fleet_outlook, review_windows
from gaws_stream.streaming import incidents
from gaws_stream.streaming.incidents import Event, Moment, Policy, Rules, Standing, Verdict
from gaws_stream.streaming.live.lane import Lane
from gaws_stream.streaming.live.reviews import Review

# Ticks of keys that are followed at once: the working arrays stay in the cache.
CELLS = 1 << 15
MOST_KEYS = 2048
_UNKNOWN = Standing()


@dataclass(frozen=True)
class Decision:
    """An event, with what the review made of the window, or else the steps and ticks that led to it."""

    key: str | None
    event: Event
    score: Score | None = None
    steps: Past | None = None
    ticks: Past | None = None
    group: int | None = None


class Tracker:
    """At each review: `examine` the windows in any parts, then `adopt` their lanes. In between, `follow`."""

    def __init__(self, fleet: str, policy: Policy, standings: dict[str | None, Standing] | None = None) -> None:
        self.fleet, self.policy = fleet, policy
        self.standings = {} if standings is None else standings
        self.review: Review | None = None
        self.series: Lane | None = None
        self.whole: Lane | None = None

    def examine(
        self, review: Review, windows: Windows, textures: Floats | None
    ) -> tuple[Lane, list[Decision], Reviewed]:
        verdict, rules = self._verdict(review), self._rules(review)
        windows, decided = self.policy.hide_muted(windows), self._let_go(review, windows.keys)
        reviewed = review_windows(windows, self._told(windows.keys, verdict, but=review.number), review.snapshot)
        rows = {row.key: row for row in reviewed.scores.rows}
        for (key, row), first in zip(rows.items(), np.isnan(windows.values).argmin(axis=1).tolist(), strict=True):
            if row.status == "scored" and (row.anomalous or key in self.standings):
                began = windows.start + first * windows.step
                own = replace(verdict, reasons=row.reasons, log10_score=row.log10_score, began=began)
                decided += self._judge(key, own, rules)
        expectations = reviewed.foresee(self._told(windows.keys, verdict), textures, review.panel, review.cadence)
        lane = Lane.fresh(windows.keys, expectations, review.cadence, review.start)
        lane.groups[:] = [-1 if row.group is None else row.group for row in rows.values()]
        return lane, [replace(each, score=rows[str(each.key)]) for each in decided], reviewed

    def examine_fleet(self, review: Review) -> tuple[Lane, list[Decision]]:
        """The fleet is followed as one more series: its typical ratio to the usual, missing while most are silent."""
        verdict, rules = self._verdict(review), self._rules(review)
        # Even on first sight, last week's holiday is nothing to act on.
        over = verdict.window.end - rules.cadence.spell * rules.cadence.step
        reasons = tuple(each for each in review.snapshot.fleet_reasons if (each.until or over) >= over)
        decided = self._let_go(review, [None]) + self._judge(None, replace(verdict, reasons=reasons), rules)
        expectations = fleet_outlook(review.snapshot, self._told([None], verdict), review.cadence)
        return Lane.fresh([None], expectations, review.cadence, review.start), decided

    def adopt(self, review: Review, series: list[Lane], whole: Lane | None) -> list[Decision]:
        """Begins to follow these lanes. A key that is in none of them has left its window."""
        lanes = Lane.join(series) if series else None, whole
        for new, old in zip(lanes, (self.series, self.whole), strict=True):
            if new and old and self.review and self.review.cadence == review.cadence:
                new.carry_on(old)
        self.review, (self.series, self.whole) = review, lanes
        return self.keep_only({key for lane in lanes if lane for key in lane.keys}, review.start)

    def keep_only(self, keys: Collection[str | None], at: int) -> list[Decision]:
        gone = [key for key in self.standings if key not in keys]
        return [Decision(key, event) for key in gone for event in incidents.forget(self.standings.pop(key), at)]

    def pulse(self, values: Floats, start: int) -> Pulse:
        """What this part of the fleet did, given the values (ticks, keys) of all its series."""
        assert self.review is not None
        lane = self.series
        keys = [key for key in self.review.panel.keys if lane and key in lane.rows]
        if lane is None or not keys:
            return Pulse((), np.zeros((0, len(values)), np.float32), *np.zeros((2, len(values)), np.int64))
        rows = [lane.rows[key] for key in keys]
        ticks = self._ticks(keys, values[:, rows], start)
        ratios, due = departures(ticks, lane.expectations.take(rows))
        return Pulse(
            tuple(keys), ratios.T.astype(np.float32), due.sum(axis=1), (due & ~np.isnan(ticks.values)).sum(axis=1)
        )

    def follow(self, values: Floats, start: int, moves: Moves, until: Ints | None = None) -> list[Decision]:
        """Takes each series from where it is to `until`, or to the end of the values (ticks, keys) and moves."""
        assert self.review is not None
        lane, tick, decided = self.series, self.review.tick, []
        if lane is None:
            return []
        first = (lane.at - start) // tick
        last = np.full(len(first), len(values)) if until is None else np.minimum((until - start) // tick, len(values))
        spans = np.where((first >= 0) & (first < last), first * (len(values) + 1) + last, 0)
        for span in np.unique(spans[spans > 0]).tolist():
            ticks, rows = slice(*divmod(span, len(values) + 1)), np.flatnonzero(spans == span)
            size = min(max(CELLS // (ticks.stop - ticks.start), 1), MOST_KEYS)
            for part in np.split(rows, range(size, len(rows), size)):
                decided += self._follow(lane, part, values[ticks, part], start + ticks.start * tick, moves.cut(ticks))
        return decided

    def follow_fleet(self, start: int, moves: Moves) -> list[Decision]:
        assert self.review is not None
        if self.whole is None:
            return []
        moves = moves.cut(slice((int(self.whole.at[0]) - start) // self.review.tick, None))
        values = np.where(moves.presence >= QUORUM, np.exp(np.clip(moves.shift, -30, 30)), np.nan)[:, None]
        alone = replace(Moves.unknown(len(moves), 0), presence=np.ones(len(moves), np.float32))
        return self._follow(self.whole, np.arange(1), values, int(self.whole.at[0]), alone) if len(moves) else []

    def stalled(self, at: int) -> list[Decision]:
        """No tick closes while nothing comes, so only the wall clock can tell that the whole fleet is silent."""
        assert self.review is not None
        assert self.whole is not None
        since = int(self.whole.tracks.seen_until[0])
        if self.policy.muted([None], at - 1, at, 1).any():
            return []
        reading = Reading(at, alternatives=[Alternative(np.inf, "silent", None, since)])
        return [Decision(None, event) for event in self._tick(None, reading, self._rules(self.review), None, 0)]

    def _follow(self, lane: Lane, rows: Ints, values: Floats, start: int, moves: Moves) -> list[Decision]:
        assert self.review is not None
        # A slice gives views, and saves two copies of the tracks.
        chosen = slice(rows[0], rows[-1] + 1) if rows[-1] + 1 - rows[0] == len(rows) else rows
        keys = lane.keys[chosen] if isinstance(chosen, slice) else [lane.keys[row] for row in rows]
        ticks = self._ticks(keys, values, start)
        tracks, course = follow(lane.tracks.take(chosen), ticks, lane.expectations.take(chosen), moves)
        rules, decided = self._rules(self.review), []
        troubled = {key for key, standing in self.standings.items() if standing.incident}
        for row in sorted(
            {*course.found, *(row for row, key in enumerate(keys if troubled else ()) if key in troubled)}
        ):
            key, group = keys[row], int(lane.groups[rows[row]])
            for reading in course.readings(row, 0 if key in troubled else min(course.found[row])):
                if reading.alternatives or self.standings.get(key, _UNKNOWN).incident:
                    for event in self._tick(key, reading, rules, course, row):
                        steps, fine = (course.past(row, reading.at, coarse) for coarse in (True, False))
                        decided.append(Decision(key, event, None, steps, fine, None if group < 0 else group))
        lane.tracks.put(chosen, tracks)
        lane.at[chosen] = start + len(values) * self.review.tick
        return decided

    def _tick(self, key: str | None, reading: Reading, rules: Rules, course: Course | None, row: int) -> list[Event]:
        before = self.standings.get(key, _UNKNOWN)
        teller = partial(tell, course, row, reading.at, rules.cadence.tick, self.policy.timezone, key is None)
        standing, events = incidents.on_tick(before, key, reading, rules, teller)
        if standing is not before:
            self.standings[key] = standing
        return events

    def _judge(self, key: str | None, verdict: Verdict, rules: Rules) -> list[Decision]:
        standing, events = incidents.on_verdict(self.standings.get(key, _UNKNOWN), key, verdict, rules)
        if standing.incident or standing.reported_until > verdict.window.start:
            self.standings[key] = standing
        else:
            self.standings.pop(key, None)
        return [Decision(key, event) for event in events]

    def _let_go(self, review: Review, keys: Iterable[str | None]) -> list[Decision]:
        verdict, decided = self._verdict(review), []
        excused = {member.key for member in review.snapshot.members if member.origin == "normal"}
        for key in (key for key in keys if key in self.standings):
            if key in excused:
                self.standings[key] = incidents.carry_over(self.standings[key], review.start)
            outcome = incidents.before_review(self.standings[key], verdict, approved=key in review.approved)
            self.standings[key] = outcome[0]
            decided += [Decision(key, event) for event in outcome[1]]
        return decided

    def _told(self, keys: Collection[str | None], verdict: Verdict, but: int | None = None) -> Mask:
        """(keys, steps): the steps of the incidents that the ticks follow, `but` those that one review opened."""
        window = verdict.window
        told = np.zeros((len(keys), (window.end - window.start) // window.step), bool)
        for row, key in enumerate(keys):
            incident = self.standings.get(key, _UNKNOWN).incident
            if incident and incident.departure and not incident.accepted and (but is None or incident.review != but):
                first, last = (max(at - window.start, 0) for at in (incident.since, incident.ended or window.end))
                told[row, first // window.step : -(-last // window.step)] = True
        return told

    def _ticks(self, keys: Collection[str | None], values: Floats, start: int) -> Ticks:
        assert self.review is not None
        cadence, muted = self.review.cadence, None
        if self.policy.mutes:
            muted = self.policy.muted(list(keys), start, start + len(values) * cadence.tick, cadence.tick).T
            values = np.where(muted, np.nan, values)
        return Ticks(values, start, self.review.snapshot.end, cadence, muted)

    def _rules(self, review: Review) -> Rules:
        method = review.snapshot.settings
        return Rules(self.fleet, self.policy, method.alpha, review.cadence, method.watch)

    def _verdict(self, review: Review) -> Verdict:
        end, cadence = review.snapshot.end, review.cadence
        window = Moment(self.fleet, end - cadence.window, end, cadence.step)
        return Verdict(review.number, review.start, window, review.first_sight)
