"""What the live path holds for each key. Every array has the keys on its last axis."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from gaws_stream.detector.live import tuning
from gaws_stream.detector.live.schedule import Cadence

# The rows of a tail, after the two sides' residuals.
OBSERVED, EXPECTED = 2, 3
# What a track remembers: the longest stretch and as much before it, and for a chart of ticks a little more.
STEP_TAIL, TICK_TAIL = 2 * tuning.RUNGS[-1], 2 * tuning.RUNGS[-1] + tuning.RUNGS[-2]


@dataclass
class _Columns:
    def _arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: Any) -> Self:
        return type(self)(*(array[..., rows] for array in self._arrays()))

    def put(self, rows: Any, others: Self) -> None:
        for array, new in zip(self._arrays(), others._arrays(), strict=True):
            array[..., rows] = new

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*(p._arrays() for p in parts), strict=True)))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._arrays())


@dataclass
class Expectations(_Columns):
    """What a review leaves for the ticks until the next. All but `unit` are in units of the series' level."""

    # (n,): the level, in the series' own units.
    unit: np.ndarray
    signed: np.ndarray
    # (horizon + 2, n): the baseline, from the step before the review on; NaN for a key that cannot be judged yet.
    centre: np.ndarray
    # (2, horizon + 2, n): the size of each side's residuals at those steps.
    scale: np.ndarray
    # (horizon + 2, n): whether the series usually sends then.
    due: np.ndarray
    # (2, n)
    cushion: np.ndarray
    # (n,): the recent level's log ratio to the baseline, and the usual log ratio of a value to it.
    level: np.ndarray
    lean: np.ndarray
    # (n,): how far the ticks of a step lie above its value, as they do below a maximum.
    bias: np.ndarray
    # (n,): how many times as large the residuals of its ticks are as those of its steps.
    grain: np.ndarray
    # (clusters + 1, n): the response to each cluster's move, and to the fleet's.
    loading: np.ndarray
    # (rungs, 2, n): the usual peak of the mean residual over each length of stretch.
    step_peaks: np.ndarray
    tick_peaks: np.ndarray
    # (2, n): the usual roughness, and how much that varies.
    roughness: np.ndarray
    # (n,): how far the series swings in its chart, and the least log ratio that counts as a change of its level.
    swing: np.ndarray
    least: np.ndarray
    # (n,): the ticks from which a gap and a repeated value count.
    longest_gap: np.ndarray
    longest_repeat: np.ndarray


@dataclass
class Tracks(_Columns):
    """A key's state between ticks. Its size does not depend on the window's length."""

    # (4, tail, n): both sides' residuals, and the observed and expected values, of the latest ticks and steps.
    ticks: np.ndarray
    steps: np.ndarray
    # (6, n): the unfinished step's sums of the values, of what the peers did, and of the ticks seen.
    partial: np.ndarray
    # (2, n): how far up and down the fleet's latest moves still reach.
    wake: np.ndarray
    # (n,): the last value in its own units, when it was first seen, and the ticks that have repeated it.
    last: np.ndarray
    last_since: np.ndarray
    repeats: np.ndarray
    # (n,): the end of the last tick that had a value, and the ticks since then at which one was due.
    seen_until: np.ndarray
    gap: np.ndarray

    @classmethod
    def blank(cls, keys: int, cadence: Cadence, at: int) -> "Tracks":
        lengths = TICK_TAIL if cadence.ticks_a_step > 1 else 0, STEP_TAIL
        ticks, steps = (np.zeros((4, length, keys), np.float32) for length in lengths)
        ticks[OBSERVED:] = steps[OBSERVED:] = np.nan
        since, repeats, until, gap = (np.full(keys, value, np.int64) for value in (at, 0, at, 0))
        return cls(
            ticks, steps, np.zeros((6, keys)), np.zeros((2, keys)), np.full(keys, np.nan), since, repeats, until, gap
        )

    def convert(self, factor: np.ndarray) -> None:
        """To other units, since each review measures the level anew."""
        with np.errstate(over="ignore"):
            self.partial[0] *= factor
            self.ticks[OBSERVED:] *= factor
            self.steps[OBSERVED:] *= factor
