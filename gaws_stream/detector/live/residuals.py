"""How far values lie above and below what is expected of them. Values are in units of the series' level.

Arrays of ticks or steps are (T, n), and those with a side are (2, T, n): rises, then falls, both positive when odd.
"""

import numpy as np

from gaws_stream.detector.arrays import Floats, Mask
from gaws_stream.detector.live import tuning
from gaws_stream.detector.yardsticks import SLIGHT

RISE, FALL = 0, 1
# With such a cushion both scales are all but linear, as they must be for a series that crosses zero.
SIGNED_CUSHION = 100.0
# Residuals are whole multiples of one over this, so that their sums in single precision are exact in any order.
GRADES = 128


def cushions(signed: Mask, quantum: Floats) -> Floats:
    """(n,) -> (2, n): the level for rises, and a slight share of it for falls. One count is no large ratio."""
    return np.where(signed, SIGNED_CUSHION, np.array([[1], [SLIGHT]]) + quantum / 2)


def scaled(values: Floats, cushion: Floats, side: int) -> Floats:
    """2 √(y + c) for rises and −log(y + c) for falls. Below zero both go on as straight lines."""
    above, below = np.maximum(values, 0) + cushion[side], np.minimum(values, 0)
    if side == RISE:
        return 2 * np.sqrt(above) + below / np.sqrt(cushion[side])
    return -np.log(above) - below / cushion[side]


def unscaled(scores: Floats, cushion: Floats, side: int) -> Floats:
    """The inverse of `scaled`, for a chart's band."""
    return (np.maximum(scores, 0) ** 2 / 4 if side == RISE else np.exp(np.minimum(-scores, 100))) - cushion[side]


def slopes(values: Floats, cushion: Floats) -> Floats:
    """How fast each side's scale moves with the value: (T, n) -> (2, T, n)."""
    above = np.maximum(values, 0)
    return np.stack([1 / np.sqrt(above + cushion[RISE]), 1 / (above + cushion[FALL])])


def moved(centre: Floats, shift: Floats, signed: Mask) -> Floats:
    """The centre after a change of level by a log ratio. A series that crosses zero has no level, and is shifted."""
    return np.where(signed, centre + shift, centre * np.exp(np.clip(shift, -30, 30)))


def log_ratios(values: Floats, centre: Floats, signed: Mask, cushion: Floats) -> Floats:
    """The inverse of `moved`, cushioned."""
    gap = scaled(centre, cushion, FALL) - scaled(values, cushion, FALL)
    return np.where(signed, values - centre, gap)


def following(shift: Floats) -> Floats:
    """How far up and down a series may go with a move s of its fleet, s + s²: (T, …) -> (2, T, …)."""
    size = np.maximum(np.stack([shift, -shift]), 0)
    return size * (1 + size)


def wake(reach: Floats, carried: Floats) -> Floats:
    """Series come back from a move at different times, so its reach (2, T, 1) fades: -> (2, T, n), from (2, n)."""
    faded = tuning.FADING * np.arange(1, reach.shape[1] + 1)[:, None]
    return np.maximum(np.maximum.accumulate(reach + faded, axis=1), carried[:, None]) - faded


def bounds(low: Floats, high: Floats, level: Floats, reach: Floats, signed: Mask) -> tuple[Floats, Floats]:
    """The highest and lowest of the normal courses: the baseline, at its recent `level`, and moving with the fleet."""
    return moved(high, np.maximum(level, 0) + reach[RISE], signed), moved(
        low, np.minimum(level, 0) - reach[FALL], signed
    )


def gaps(values: Floats, edges: tuple[Floats, Floats], cushion: Floats) -> Floats:
    return np.stack([scaled(values, cushion, side) - scaled(edge, cushion, side) for side, edge in enumerate(edges)])


def net(z: Floats, explained: Floats) -> np.ndarray:
    """Residuals (2, T, n) less what the peers explain (T, n), softened beyond the knee; 0 where a value is missing."""
    z = np.where(np.isnan(z), 0, z).astype(np.float32)
    rest = z - np.stack([explained, -explained], dtype=np.float32)
    rest = np.minimum(np.maximum(rest, tuning.ACCUSING * np.minimum(z, 0)), tuning.ACCUSING * np.maximum(z, 0))
    return np.round(tuning.KNEE * GRADES * np.arcsinh(rest / tuning.KNEE)) / GRADES


def unsoftened(z: Floats) -> Floats:
    return tuning.KNEE * np.sinh(z / tuning.KNEE)
