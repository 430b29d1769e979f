"""Means over the stretches that end at each tick. The same sums measure the present and a series' past."""

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.live import tuning
from gaws_stream.detector.yardsticks import MIN_POINTS


def totals(values: Floats | Mask) -> np.ndarray:
    """Running totals over time, after a leading 0: (…, T, n) -> (…, T + 1, n)."""
    *sides, length, keys = values.shape
    total = np.zeros((*sides, length + 1, keys), np.float32)
    if keys < length:
        np.cumsum(values, axis=-2, out=total[..., 1:, :])
    else:
        # numpy's own loop runs down each column, which is several times slower for a wide batch.
        for at in range(length):
            np.add(total[..., at, :], values[..., at, :], out=total[..., at + 1, :])
    return total


def sums(total: Floats, last: int, length: int, ago: int = 0) -> Floats:
    """Over the `length` ticks that end `ago` ticks before each of the `last` few: (…, T + 1, n) -> (…, last, n)."""
    stop = total.shape[-2] - ago
    if stop - last - length >= 0:
        return total[..., stop - last : stop, :] - total[..., stop - last - length : stop - length, :]
    lacking = length + last - stop
    return sums(np.pad(total, [(0, 0)] * (total.ndim - 2) + [(lacking, 0), (0, 0)]), last, length, ago)


def stretch_means(z: Floats, last: int, rungs: tuple[int, ...], before: int = 0) -> np.ndarray:
    """(2, T, n) -> (rungs, 2, last, n). A level that the `before` ticks ahead of a stretch had reached is taken off."""
    lacking = last + rungs[-1] + before - z.shape[1]
    z = np.pad(z, ((0, 0), (lacking, 0), (0, 0))) if lacking > 0 else z[:, -lacking:]
    total = totals(z[:, -(last + rungs[-1]) :])
    # Held to the knee, so that one burst does not excuse the next.
    held = totals(np.clip(z, -tuning.KNEE, tuning.KNEE)) if before else None
    means = np.empty((len(rungs), 2, last, z.shape[2]), np.float32)
    for mean, rung in zip(means, rungs, strict=True):
        np.divide(sums(total, last, rung), rung, out=mean)
        if held is not None:
            mean -= np.maximum(sums(held, last, before, rung), 0) / before
    return means


def roughness(z: Floats, seen: Mask, last: int) -> Floats:
    """The log of the mean move between neighbouring steps, over the noise's rung: (2, T, n) -> (last, n)."""
    known = seen[1:] & seen[:-1]
    # Held to the knee, so that a burst is no noise.
    moves = np.minimum(np.abs(np.diff(np.maximum(z[0], 0) - np.maximum(z[1], 0), axis=0)), tuning.KNEE) * known
    total, count = (sums(totals(each), last, MIN_POINTS) for each in (moves, known))
    # What is missing is taken to be as usual, which is about 1, and nothing is smoother than a tenth of that.
    return np.log((total + MIN_POINTS - count) / MIN_POINTS + 0.1)


def run_lengths(counted: Mask, broken: Mask, carried: Ints) -> Ints:
    """At each tick, how many were counted since the run was last broken: (T, n), going on from `carried` (n,)."""
    total = np.cumsum(counted, axis=0) + carried
    return total - np.maximum.accumulate(np.where(broken, total, 0), axis=0)


def latest(marked: Mask, times: Ints, carried: Ints) -> Ints:
    """At each tick, the time (T,) of the last one that was marked: (T, n), going on from `carried` (n,)."""
    return np.maximum.accumulate(np.where(marked, times[:, None], carried), axis=0)


def held_values(values: Floats, carried: Floats) -> Floats:
    """The last value before each tick, and after them all: (T, n) -> (T + 1, n)."""
    values = np.concatenate([carried[None], values])
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))[:, None]), axis=0)
    return np.take_along_axis(values, latest, axis=0)
