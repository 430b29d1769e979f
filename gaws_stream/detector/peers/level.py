"""The level that a fleet's series share, as pods behind one balancer do. Most fleets have none."""

import numpy as np

from gaws_stream.detector.arrays import NORMAL_MAD, Floats, median, quantile
from gaws_stream.detector.yardsticks import MARKED, MIN_PEERS, RUN


def shared_level(values: Floats) -> Floats | None:
    """The median in each step, or 0 where few series are above zero: (n, T) -> (T,). None if the levels differ."""
    above = np.where(values > 0, values, np.nan)
    level = np.where((values > 0).sum(axis=0) >= MIN_PEERS, median(above.T), 0.0)
    gaps = level_gaps(values, level)
    known = ~np.isnan(gaps).all(axis=1)
    # Series that cross zero have no ratio to each other.
    if not known.any() or (values < 0).any(axis=1).mean() > 0.5:
        return None
    return level if np.median(np.abs(median(gaps[known]))) / NORMAL_MAD < MARKED else None


def early_gap(values: Floats, level: Floats | None) -> Floats:
    """The log ratio above the shared level that three quarters of a few points reach: (n, T) -> (n,), NaN if unknown.

    A new series often starts low, so that is no evidence.
    """
    gaps = level_gaps(values, level)
    varies = np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1)
    known = varies & ((~np.isnan(gaps)).sum(axis=1) >= RUN)
    return np.where(known, np.maximum(quantile(gaps, 1 / 4), 0), np.nan)


def level_gaps(values: Floats, level: Floats | None) -> Floats:
    """Each point's log ratio to the shared level: (n, T), NaN where either is unknown or zero."""
    if level is None:
        return np.full(values.shape, np.nan)
    return np.log(np.where(values > 0, values, np.nan)) - np.log(np.where(level > 0, level, np.nan))
