"""The alternatives to "as expected" at each tick, and their penalised gains in log-likelihood."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, mean
from gaws_stream.detector.live import tuning
from gaws_stream.detector.live.ladder import roughness
from gaws_stream.detector.live.residuals import FALL
from gaws_stream.detector.live.schedule import Cadence
from gaws_stream.detector.live.state import EXPECTED, OBSERVED, Expectations
from gaws_stream.detector.results import Direction
from gaws_stream.detector.yardsticks import CHANCE, MIN_POINTS, SOME, TAIL

Change = Literal["level", "spread", "stuck", "silent"]
DIRECTIONS: tuple[Direction, Direction] = ("up", "down")


class Alternative(NamedTuple):
    """A change that began at `since` and goes on. `gain` is its log odds against "as expected".

    It is `coarse` if its ticks were taken a step at a time, and `lone` if one low tick carries it. `shift` is their log
    ratio to the expected, and `height` their mean residual, in the usual peaks of a single tick. Where it
    lacks a sharp peak of the baseline, such as a nightly job, `habit` is that peak.
    """

    gain: float
    kind: Change
    direction: Direction | None
    since: int
    coarse: bool = False
    shift: float = 0.0
    height: float = 0.0
    lone: bool = False
    habit: float = 0.0


def gains(evidence: Floats) -> Floats:
    """ℓ(x) − ℓ(0) under a t distribution, for evidence x in the series' usual peaks, less Akaike's penalty."""
    return (TAIL + 1) / 2 * np.log1p(np.maximum(evidence, 0) ** 2 / TAIL) - 1


def of_level(
    means: Floats, lines: Floats, ends: Ints, cadence: Cadence, known: Expectations, *, coarse: bool
) -> Iterator[tuple[int, int, Alternative]]:
    """The changes of level that beat "as expected", each with its key and entry.

    `means` is (rungs, 2, T, n), and `lines` (4, tail + T, n) ends with the same entries: steps if `coarse`, else ticks.
    """
    rungs, stride = np.array(tuning.RUNGS[: len(means)]), cadence.step if coarse else cadence.tick
    peaks = (known.step_peaks if coarse else known.tick_peaks)[: len(means)]
    weights = np.outer(rungs**-tuning.DOUBT, (1, tuning.FALLS)) * (1 if coarse else tuning.SUDDEN)
    # Size can add only so much, so most stretches are ruled out before any is sized. One that has ended is history.
    least = np.maximum(CHANCE / tuning.LARGEST**tuning.SALIENCE / weights, 1).astype(np.float32)[..., None] * peaks
    rung, side, entry, key = np.unravel_index(np.flatnonzero((means > least[:, :, None]) & (means[0] > 0)), means.shape)
    if not len(key):
        return
    back = np.arange(max(rungs[rung].max(), 2))
    at = (lines.shape[1] - means.shape[2] + entry)[:, None] - back
    observed, expected, z = (lines[row, at, key[:, None]] for row in (OBSERVED, EXPECTED, side[:, None]))
    seen = ~np.isnan(observed + expected) & (back < rungs[rung, None])
    # One odd entry may be a bad scrape, unless it lacks a job that was due in it.
    habit = np.where((side == FALL) & (expected[:, 0] > 2 * np.abs(expected[:, 1]) + 1), expected[:, 0], 0)
    single = ((z * seen).max(axis=1) > (1 - SOME) * (z * seen).sum(axis=1)) & (habit == 0)
    observed, expected = (mean(np.where(seen, each, 0.0), seen) for each in (observed, expected))
    shift, size = _sizes(observed, expected, side, key, known)

    height = means[rung, side, entry, key]
    evidence = height / peaks[rung, side, key] * np.minimum(size, tuning.LARGEST) ** tuning.SALIENCE
    evidence *= weights[rung, side] * np.where(single & coarse, tuning.SPIKE, 1)
    won = (evidence > CHANCE) & (np.abs(shift) >= known.least[key])
    since, lone = ends[entry] - rungs[rung] * stride, single & (side == FALL) & (stride == cadence.tick)
    height = height / known.tick_peaks[0, side, key] / (known.grain[key] if coarse else 1)
    columns = key, entry, gains(evidence), side, since, shift, height, lone, habit
    for row, index, gain, way, began, *rest in zip(*(each[won].tolist() for each in columns), strict=True):
        yield row, index, Alternative(gain, "level", DIRECTIONS[way], began, coarse, *rest)


def _sizes(observed: Floats, expected: Floats, side: Ints, key: Ints, known: Expectations) -> tuple[Floats, Floats]:
    """The log ratio of each stretch's mean to the expected, and how large that is in the series' chart."""
    cushion = known.cushion[FALL, key]
    ratio = np.log((np.maximum(observed, 0) + cushion) / (np.maximum(expected, 0) + cushion))
    shift = np.where(known.signed[key], np.arcsinh(observed - expected), ratio)
    size = np.maximum((observed - expected) * (1 - 2 * side), 0) / known.swing[key]
    # A collapse at night is small in the chart, and a collapse all the same.
    return shift, np.maximum(size, np.abs(shift) * (size > 0))


def of_noise(lines: Floats, ends: Ints, step: int, known: Expectations) -> Iterator[tuple[int, int, Alternative]]:
    """The rises of noise that beat "as expected", in the steps that end the `lines`."""
    lines, (usual, wavering) = lines[:, -len(ends) - MIN_POINTS :], known.roughness
    rise = roughness(lines[:2], ~np.isnan(lines[OBSERVED] + lines[EXPECTED]), len(ends)) - usual
    gain = gains(evidence := tuning.ROUGHNESS * rise / wavering)
    for entry, row in np.argwhere(evidence > CHANCE).tolist():
        since = int(ends[entry]) - MIN_POINTS * step
        yield row, entry, Alternative(float(gain[entry, row]), "spread", "up", since, True, float(rise[entry, row]))


def of_run(kind: Change, length: Ints, usual: Floats, since: Ints) -> Iterator[tuple[int, int, Alternative]]:
    """The runs (T, n) that have reached their `usual` length, which is at the default α. Twice that is at α²."""
    entry, key = np.nonzero(length >= usual)
    gain = np.log(100.0) * np.minimum(length[entry, key] / usual[key], 4)
    for row, index, odds, began in zip(*(each.tolist() for each in (key, entry, gain, since[entry, key])), strict=True):
        yield row, index, Alternative(odds, kind, None, began)
