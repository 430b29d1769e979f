"""Series that have stopped sending while their peers go on."""

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints
from gaws_stream.detector.baseline import Frame, cycle_of
from gaws_stream.detector.method import DAY, WEEK
from gaws_stream.detector.yardsticks import GRACE

# In a step with less than this share of the usual senders it is the fleet that is silent, and no series is blamed.
QUORUM = 0.5


def silences(values: Floats, frame: Frame) -> tuple[Floats, Ints]:
    """The log odds that each window's trailing gap is no chance, and the step at which it began: (n, T) -> (n,), (n,).

    A missing step counts by how often the series sends at that time of the day, and of the week: a host that is there
    only when it is needed stays away for days. Gaps are taken to be geometric, with the series' second longest as the
    one that turns up once in T steps. The longest may itself have been a fault.
    """
    seen = ~np.isnan(values)
    start = seen.shape[1] - seen[:, ::-1].argmax(axis=1)
    begun = np.logical_or.accumulate(seen, axis=1)
    counted = frame.movement.presence >= QUORUM
    if counted.sum() < 3 or seen[:, -1].all():
        return np.full(len(values), -np.inf), start
    due = np.ones(seen.shape)
    if frame.periods:
        earlier = begun & counted & (np.arange(seen.shape[1]) < start[:, None])
        # One weekend away shows a habit, though it takes two to fit a season.
        periods = frame.periods[0], WEEK if frame.periods == (DAY,) else frame.periods[-1]
        short, long = (cycle_of(period, frame.axis).share(seen, earlier) for period in periods)
        due = np.nan_to_num(short * np.where(np.isnan(long), short, long), nan=1.0)
    missing = (begun & ~seen)[:, counted]
    missed = np.cumsum(due[:, counted] * missing, axis=1)
    lengths = missed - np.maximum.accumulate(np.where(missing, 0, missed), axis=1)
    finished = np.where(missing[:, 1:], 0, lengths[:, :-1])
    habit = np.partition(finished, -2, axis=1)[:, -2]
    excess = lengths[:, -1] / (habit + 1) - GRACE
    return np.where(
        (excess > 0) & ~seen[:, -1],
        np.log(max(lengths.shape[1], 200)) * np.log2(1 + np.maximum(excess, 0)) ** 0.5,
        -np.inf,
    ), start
