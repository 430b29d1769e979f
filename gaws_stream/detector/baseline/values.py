"""What kind of values a window holds, and the window in units that suit that kind."""

from dataclasses import dataclass, fields
from typing import get_args

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask, halves, known_mean, mean, quantile
from gaws_stream.detector.snapshot import Support
from gaws_stream.detector.yardsticks import CEILING, CLEAR, FEW, SLIGHT, SOME

SUPPORTS: tuple[Support, ...] = get_args(Support)
COUNTS, POSITIVE, ZEROS, REAL = range(4)

# Below this share of their usual size, all positive values are equally extreme.
FLOOR = 1e-3
# No series is taken to be steadier than this share of its level, so that a change of 0.01% is no change.
NOISE_FLOOR = 0.005
# Multiples of a unit are counts only if they get this small. Larger ones are rounded measurements.
SMALL_COUNT = 30
# Multiples are whole to within this, since a rate is a quotient of rounded numbers.
ON_LATTICE = 0.01
# Between its zeros, a ratio of small counts moves by half of its size or more. Steadier values only drop out.
EVENT_NOISE = 0.4


@dataclass(frozen=True)
class Scaled:
    """`values` (n, T) times `unit` (n,) are the original values. `support` (n,) indexes SUPPORTS.

    Counts are in whole units, and all other series have a mean size of about 1. Missing points are NaN. `rounding` (n,)
    is the step that measurements move by, or 0. A `still` (n,) series moves by one such step or count at most, so it
    shows neither noise nor seasons. At its `closed` (n, T) steps a series is zero by its timetable.
    """

    values: Floats
    unit: Floats
    support: Ints
    rounding: Floats
    still: Mask
    closed: Mask

    @property
    def sparse(self) -> Mask:
        """(n,): mostly zero while open. The noise of such a series is its events, and says only how rare they are."""
        return mean(self.values == 0, ~np.isnan(self.values) & ~self.closed) > 0.5

    @property
    def ticking(self) -> Mask:
        """(n,): rounded, and moving in few steps, as a disk in whole percent does. Its ticks are no noise or season."""
        moves = np.diff(self.values)
        return (self.rounding > 0) & (mean(moves != 0, ~np.isnan(moves)) < FEW)

    def take(self, rows: Ints | Mask) -> "Scaled":
        return Scaled(*(getattr(self, field.name)[rows] for field in fields(self)))


def rescale(raw: Floats, counts: bool = True, closed: Mask | None = None) -> Scaled:
    """Tell each window's support from its own values while open, and divide out its unit: (n, T), NaN for missing.

    Without `counts`, they are taken for measurements like any other.
    """
    closed = np.zeros(raw.shape, bool) if closed is None else closed
    seen = ~np.isnan(raw) & ~closed
    size = _usual_size(np.where(seen, np.abs(raw), np.nan), seen)
    values = np.clip(raw, -CEILING * size[:, None], CEILING * size[:, None]) / size[:, None]
    parts = np.where(halves(seen), values, np.nan)

    # Either half can show the unit, and zeros are a habit only if both have them.
    quanta = _quantum(parts.reshape(-1, raw.shape[1])).reshape(2, -1)
    quantum = np.where(quanta[0] > 0, quanta[0], quanta[1])
    highest, lowest = np.fmax.reduce(parts, axis=(0, 2)), np.fmin.reduce(parts, axis=(0, 2))
    zeros = mean(parts == 0, ~np.isnan(parts)).min(axis=0)
    support = np.where(zeros > FEW, ZEROS, POSITIVE)
    if counts:
        rows = np.flatnonzero(quantum > 0)
        support[rows[_are_counts(parts[:, rows] / quantum[rows, None])]] = COUNTS
        rows = np.flatnonzero((zeros > 0) & (support != COUNTS))
        rows = rows[_are_few_events(parts[:, rows])]
        support[rows], quantum[rows] = COUNTS, _event_size(parts[:, rows])
    support[~(highest > 0)] = COUNTS if counts else REAL
    support[mean(values < 0, seen) > FEW] = REAL

    counted = support == COUNTS
    step = np.where(counted & (quantum > 0), quantum, 1.0)
    values /= step[:, None]
    whole = np.round(values)
    values = np.where(counted[:, None] & (np.abs(values - whole) < ON_LATTICE), whole, values)
    values = np.maximum(values, np.array([0.0, FLOOR, 0.0, -np.inf])[support, None])
    still = ~(highest - lowest > quantum + 2 * NOISE_FLOOR)
    # A rounding is slight: a series that goes from 1 to 2, or from 100 to 200, has doubled.
    return Scaled(values, size * step, support, np.minimum(quantum, SLIGHT) * ~counted, still, closed)


def steadied(scaled: Scaled) -> Floats:
    """The values on a scale where a change by a factor is a shift, without fitting anything: (n, T)."""
    cushion = np.array([0.5, 0.0, SLIGHT, 0.0])[scaled.support, None]
    return np.log(scaled.values + cushion, out=scaled.values.copy(), where=(scaled.support != REAL)[:, None])


def least_noise(scaled: Scaled) -> Floats:
    """The least standard deviation that the steadied values are taken to have: (n,)."""
    return NOISE_FLOOR + scaled.rounding


def _usual_size(sizes: Floats, seen: Mask) -> Floats:
    """The mean, with the top few capped so that one absurd value does not set the unit."""
    cap = quantile(sizes, 1 - FEW / 2)
    cap = np.where(cap > 0, cap, np.fmax.reduce(sizes, axis=1, initial=0.0))
    cap = np.clip(np.where(cap > 0, cap, 1.0), 1e-290, 1e290)[:, None]
    size = mean(np.fmin(sizes, cap) / cap, seen) * cap[:, 0]
    return np.where(size > 0, size, 1.0)


def _quantum(values: Floats) -> Floats:
    """The unit that each row's values are all whole multiples of, or 0: (n, T) -> (n,)."""
    gaps = np.diff(np.sort(values, axis=1), axis=1)
    gap = np.where(gaps > 1e-9, gaps, np.inf).min(axis=1, initial=np.inf)
    multiples = values / gap[:, None]
    on_lattice = ~(np.abs(multiples - np.round(multiples)) > ON_LATTICE).any(axis=1)
    return np.where(on_lattice & np.isfinite(gap), gap, 0.0)


def _are_few_events(parts: Floats) -> Mask:
    """Whether rows with zeros in both halves, (2, n, T), are made of a few events a step, though of no one size."""
    above = np.where(parts > 0, parts, np.nan)
    values = np.fmax(*above)
    noise = known_mean(np.abs(np.diff(values, axis=1)) * 2 / (values[:, 1:] + values[:, :-1]))
    mostly_zero = (parts == 0).sum(axis=(0, 2)) > (parts > 0).sum(axis=(0, 2))
    few = known_mean(values) < CLEAR * quantile(values, FEW)
    return (noise > EVENT_NOISE) & few | mostly_zero


def _event_size(parts: Floats) -> Floats:
    """About the smallest value above zero: (2, n, T) -> (n,).

    Where one half has none, even the smallest may be a flood, and its events are no larger than its noise.
    """
    above = np.fmax(*np.where(parts > 0, parts, np.nan))
    smallest, noise = quantile(above, FEW), known_mean(np.abs(above - known_mean(above)[:, None]))
    sudden = ~(parts > 0).any(axis=2).all(axis=0) & (noise > SLIGHT * smallest)
    return np.where(sudden, np.minimum(noise, smallest), smallest)


def _are_counts(multiples: Floats) -> Mask:
    """Whether either half of each row, (2, n, T), gets as small and as rough as counts do."""
    sizes = np.abs(multiples).reshape(-1, multiples.shape[2])
    # Where traffic is thin, a ratio is zero or far above its rounding.
    small = quantile(np.where(sizes > 0, sizes, np.nan), FEW) <= SMALL_COUNT
    bends = np.abs(np.diff(sizes, 2, axis=1))
    # Counts are about as rough as Poisson noise, or rougher. The mean size of its second difference is 2 √μ, and more
    # than 2 μ for rare events.
    rough = known_mean(bends) >= (1 - SOME) * 2 * known_mean(np.minimum(sizes, np.sqrt(sizes)))
    older, newer = (small & (rough | np.isnan(bends).all(axis=1)) & (sizes > 0).any(axis=1)).reshape(2, -1)
    return np.logical_or(older, newer)
