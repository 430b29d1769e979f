"""`follow`: sequential Akaike weights, tick by tick, of each key's expectation against changes that began lately."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.features import QUORUM
from gaws_stream.detector.live import ladder, residuals, tuning
from gaws_stream.detector.live.alternatives import Alternative, of_level, of_noise, of_run
from gaws_stream.detector.live.course import Course, Found
from gaws_stream.detector.live.expectation import in_units
from gaws_stream.detector.live.schedule import Cadence
from gaws_stream.detector.live.state import EXPECTED, OBSERVED, Expectations, Tracks
from gaws_stream.detector.peers import Moves
from gaws_stream.detector.yardsticks import SLIGHT


@dataclass(frozen=True)
class Ticks:
    """`values` (T, n) from the epoch second `start` on, NaN where missing. The expectations date from `reviewed`."""

    values: Floats
    start: int
    reviewed: int
    cadence: Cadence
    muted: Mask | None = None

    @property
    def places(self) -> Floats:
        """The middle of each tick among the expectations' steps, whose middles are the whole numbers."""
        ticks = (self.start - self.reviewed) // self.cadence.tick + np.arange(len(self.values))
        return (ticks + 0.5) / self.cadence.ticks_a_step + 0.5

    @property
    def own_steps(self) -> Ints:
        return np.round(self.places).astype(int)

    @property
    def ends(self) -> Ints:
        return self.start + self.cadence.tick * np.arange(1, len(self.values) + 1)

    def due(self, expectations: Expectations) -> Mask:
        due = expectations.due[self.own_steps]
        return due if self.muted is None else due & ~self.muted


def departures(ticks: Ticks, expectations: Expectations) -> tuple[Floats, Mask]:
    """Each tick's log ratio to the baseline, NaN where that says nothing of the fleet, and whether a value was due."""
    centre = _at(expectations.centre, ticks.places)
    values = in_units(ticks.values, expectations.unit) - expectations.bias
    ratios = residuals.log_ratios(values, centre, expectations.signed, expectations.cushion) - expectations.lean
    # As in the window, a series that hardly moves is no witness, or the ticks would see a movement that it lacks.
    telling = (expectations.signed | (centre > SLIGHT)) & np.isfinite(expectations.longest_repeat)
    return np.where(telling, ratios, np.nan), ticks.due(expectations)


def follow(tracks: Tracks, ticks: Ticks, expectations: Expectations, moves: Moves) -> tuple[Tracks, Course]:
    """The tracks after these ticks, and what happened on the way. Cutting the ticks in pieces changes neither."""
    cadence, count, ends, own_step = ticks.cadence, len(ticks.values), ticks.ends, ticks.own_steps
    values = in_units(ticks.values, expectations.unit) - expectations.bias
    shift = moves.shift[:, None].astype(np.float64)
    explained = np.concatenate([moves.clusters, moves.shift[None]]).T.astype(np.float64) @ expectations.loading
    wake = residuals.wake(residuals.following(shift), tracks.wake)
    peers = np.stack(np.broadcast_arrays(shift, explained, *wake))
    # Within a step, the baseline may glide from its neighbours or jump at the edge.
    gliding, jumping = _at(expectations.centre, ticks.places), expectations.centre[own_step]
    scale = expectations.scale[:, own_step]
    fresh = _lines(values, (gliding, jumping), scale, peers, expectations, expectations.grain)
    found: Found = defaultdict(lambda: defaultdict(list))

    def note(winners: Iterable[tuple[int, int, Alternative]], at: Sequence[int]) -> None:
        for row, entry, alternative in winners:
            found[row][at[entry]].append(alternative)

    fine, closing, partial, closed = tracks.ticks, np.arange(count), tracks.partial, fresh
    if cadence.ticks_a_step > 1:
        fine = np.concatenate([tracks.ticks, fresh], axis=1)
        rungs = tuple(rung for rung in tuning.RUNGS if rung < cadence.ticks_a_step)
        means = ladder.stretch_means(fine[:2], count, rungs, tuning.RUNGS[-1])
        note(of_level(means, fine, ends, cadence, expectations, coarse=False), range(count))
        closing = np.flatnonzero(ends % cadence.step == 0)
        partial, sums = _steps(tracks.partial, values, peers, closing)
        centre = jumping[closing]
        closed = _lines(sums[0], (centre, centre), scale[:, closing], sums[1:], expectations, 1.0)
    coarse = tracks.steps
    if len(closing):
        coarse, at = np.concatenate([tracks.steps, closed], axis=1), closing.tolist()
        means = ladder.stretch_means(coarse[:2], len(at), tuning.RUNGS)
        note(of_level(means, coarse, ends[at], cadence, expectations, coarse=True), at)
        note(of_noise(coarse, ends[at], cadence.step, expectations), at)

    seen, held = ~np.isnan(ticks.values), ladder.held_values(ticks.values, tracks.last)
    same = (ticks.values == held[:-1]) & (ticks.values != 0)
    repeats = ladder.run_lengths(same, seen & ~same, tracks.repeats)
    due = ticks.due(expectations) & (moves.presence >= QUORUM)[:, None]
    gap = ladder.run_lengths(~seen & due, seen, tracks.gap)
    last_since = ladder.latest(seen & ~same, ends - cadence.tick, tracks.last_since)
    seen_until = ladder.latest(seen, ends, tracks.seen_until)
    note(of_run("stuck", repeats * seen, expectations.longest_repeat, last_since), range(count))
    note(of_run("silent", gap * due, expectations.longest_gap, seen_until), range(count))

    tails = fine[:, fine.shape[1] - tracks.ticks.shape[1] :], coarse[:, len(closing) :]
    after = Tracks(*tails, partial, wake[:, -1], held[-1], last_since[-1], repeats[-1], seen_until[-1], gap[-1])
    return after, Course(ticks.start, cadence, expectations, dict(found), fresh, fine, coarse, scale, same, held, moves)


def _at(steps: Floats, places: Floats) -> Floats:
    below, share = np.floor(places).astype(int), (places % 1)[:, None]
    return steps[below] * (1 - share) + steps[np.minimum(below + 1, len(steps) - 1)] * share


def _lines(
    values: Floats,
    centres: tuple[Floats, Floats],
    scale: Floats,
    peers: Floats,
    known: Expectations,
    grain: Floats | float,
) -> np.ndarray:
    """The rows of a tail: (4, T, n). `peers` holds the fleet's shift, what clusters explain, and both sides' wake."""
    shift, explained, wake = peers[0], peers[1], peers[2:]
    edges = residuals.bounds(np.minimum(*centres), np.maximum(*centres), known.level, wake, known.signed)
    lines = np.empty((4, *values.shape), np.float32)
    unrest = np.maximum(tuning.UNREST * (wake[0] + wake[1]), 1)
    lines[:2] = residuals.net(
        residuals.gaps(values, edges, known.cushion) / (scale * unrest * grain), explained / grain
    )
    lines[OBSERVED] = values
    lines[EXPECTED] = residuals.moved(centres[0], known.level + shift * (np.abs(shift) > SLIGHT), known.signed)
    return lines


def _steps(partial: Floats, values: Floats, peers: Floats, closing: Ints) -> tuple[Floats, Floats]:
    """The sums of the unfinished step, and the means (5, steps, n) of the steps that end at the `closing` ticks."""
    seen = ~np.isnan(values)
    terms = np.concatenate([np.where(seen, values, 0)[None], peers * seen, seen[None]])
    means = np.empty((len(terms) - 1, len(closing), values.shape[1]))
    start = 0
    for index, stop in enumerate(closing.tolist()):
        total = partial + terms[:, start : stop + 1].sum(axis=1)
        means[:, index] = total[:-1] / np.maximum(total[-1], 1)
        means[0, index, total[-1] == 0] = np.nan
        partial, start = np.zeros_like(partial), stop + 1
    return partial + terms[:, start:].sum(axis=1), means
