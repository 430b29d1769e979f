"""From points to ticks."""

from collections.abc import Mapping
from dataclasses import replace
from math import isqrt
from typing import NamedTuple

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints
from gaws_stream.detector.method import in_months
from gaws_stream.streaming.grid import Grid, to_steps
from gaws_stream.streaming.points import NANOSECONDS, PointKind, Points

FINEST_TICK = 60
# The time between points is measured over the last so many steps.
PACE_STEPS = 4
# Scrapes jitter, so a tick may be this share of the time between two points.
JITTER = 0.9


class Pace(NamedTuple):
    """The median seconds between a key's points, and between the minutes that hold some: they may come in bursts."""

    points: float
    bursts: float


def tick_values(points: Points, rows: Mapping[str, int], grid: Grid, tick: int, start: int, stop: int) -> Floats:
    """(ticks, keys), in the units of a step: what adds up over a step is scaled to one.

    `points` are those from one tick before `start`, which counters need.
    """
    found = to_steps(points, replace(grid, step=tick), start // tick, (stop - start) // tick)
    kinds, held = points.data["kind"], points.data["row"]
    if tick != grid.step and (grid.combine == "sum" or kinds.any()):
        adds = np.full(len(found), grid.combine == "sum")
        adds[held[kinds != PointKind.GAUGE]] = True
        adds[held[kinds >= PointKind.CUMULATIVE_COUNT]] = False
        with np.errstate(over="ignore"):
            found[adds] *= grid.step // tick
    columns = np.fromiter((rows.get(key, -1) for key in points.keys), np.intp, len(points.keys))
    values = np.full((found.shape[1], len(rows)), np.nan)
    values[:, columns[columns >= 0]] = found[columns >= 0].T
    return np.where(np.isfinite(values), values, 0.0 if grid.missing_is_zero else np.nan)


def first_stranger(points: Points, known: Mapping[str, int], start: int, stop: int) -> int | None:
    """The first of these epoch seconds at which a key that is not known has a value."""
    strange = np.array([key not in known for key in points.keys], bool)[points.data["row"]]
    seconds = points.data["time"][strange & np.isfinite(points.data["value"])] // NANOSECONDS
    return min(seconds[(seconds >= start) & (seconds < stop)].tolist(), default=None)


def paces(points: Points) -> dict[str, Pace]:
    """Of each key that has two points."""
    data = points.data[np.isfinite(points.data["value"])]
    order = np.lexsort((data["time"], data["row"]))
    rows, times = data["row"][order], data["time"][order]
    bursts = _median_gaps(rows, times - times % (FINEST_TICK * NANOSECONDS))
    gaps = _median_gaps(rows, times)
    return {points.keys[row]: Pace(gap, max(gap, bursts.get(row, np.inf))) for row, gap in gaps.items()}


def _median_gaps(rows: Ints, times: Ints) -> dict[int, float]:
    gaps = np.diff(times)
    within = (np.diff(rows) == 0) & (gaps > 0)
    rows, gaps = rows[1:][within], gaps[within]
    gaps = gaps[np.lexsort((gaps, rows))]
    held, first, count = np.unique(rows, return_index=True, return_counts=True)
    return dict(zip(held.tolist(), (gaps[first + count // 2] / NANOSECONDS).tolist(), strict=True))


def tick_for(pace: float, step: int) -> int:
    """The finest division of the step that has a point in each tick."""
    if in_months(step):
        return step
    divisors = {each for low in range(1, isqrt(step) + 1) if step % low == 0 for each in (low, step // low)}
    return min((each for each in divisors if each >= max(JITTER * pace, FINEST_TICK)), default=step)
