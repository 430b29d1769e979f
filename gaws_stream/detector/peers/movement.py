"""The movement that is common to a fleet, for which no single series is to blame.

It is renewed every step, so it uses one shared least-squares fit and medians, and no GAMLSS.
"""

from dataclasses import replace

import numpy as np

from gaws_stream.detector.arrays import NORMAL_MAD, Floats, Mask, mean, median, running_total, scatter
from gaws_stream.detector.baseline import (
    NOISE_FLOOR,
    closed_steps,
    least_noise,
    rescale,
    schedule_of,
    season_columns,
    steadied,
)
from gaws_stream.detector.peers.level import shared_level
from gaws_stream.detector.snapshot import Movement
from gaws_stream.detector.yardsticks import CHANCE, MIN_PEERS, PARTS, ROUNDS, RUN, SLIGHT
from gaws_stream.gamlss import Axis

# The sampling error of the spread of n series, as a share of it, is about this over √n. That much is not unrest.
UNREST_ALLOWANCE = 1.5


def measure_movement(values: Floats, axis: Axis, periods: tuple[int, ...]) -> Movement:
    """`values` is (n, T) on the axis, NaN for missing."""
    presence, residuals = _presence(~np.isnan(values)), own_departures(values, axis, periods)
    seen = ~np.isnan(residuals)
    crowded = seen.sum(axis=0) >= MIN_PEERS
    if not crowded.any():
        return Movement(axis.end, np.zeros(axis.length), np.ones(axis.length), presence)
    columns = season_columns(periods, axis)
    shift = np.where(crowded, _common(residuals, seen), 0.0)
    unrest = _unrest(residuals - shift, crowded, season_columns(periods[:1], axis))
    # A move of the whole fleet has leaked into every series' profile alike. A robust fit takes the leak back out.
    shift -= _robust_fit(shift, crowded, columns)
    shift, unrest = np.where(crowded, shift, 0.0), np.where(crowded, unrest, 1.0)
    return Movement(axis.end, shift, unrest, presence, shared_level(values))


def own_departures(values: Floats, axis: Axis, periods: tuple[int, ...]) -> Floats:
    """Each series' log ratio to its own seasonal profile: (n, T), NaN where it says nothing of the fleet."""
    scaled = rescale(values, closed=closed_steps(values, axis, periods))
    seen = ~np.isnan(values) & ~scaled.closed & ~scaled.still[:, None]
    residuals = np.where(seen, steadied(scaled), np.nan)
    if not seen.any():
        return residuals
    schedule = schedule_of(residuals, least_noise(scaled), axis, periods)
    residuals -= schedule.habit
    for clock in np.unique(schedule.clock).tolist():
        rows = schedule.clock == clock
        own = season_columns(periods, replace(axis, ahead=clock))
        residuals[rows] = _deseasonalised(residuals[rows], seen[rows], own)
    return residuals


def _common(residuals: Floats, seen: Mask) -> Floats:
    """The median in each step, without the series that go their own way: many of them would drag it along."""
    of_all = median(residuals.T)
    strays = scatter(np.nan_to_num(residuals - of_all), seen, PARTS)
    peers = strays <= CHANCE * np.median(strays[seen.any(axis=1)])
    return np.where(seen[peers].sum(axis=0) >= MIN_PEERS, median(residuals[peers].T), of_all)


def _presence(seen: Mask) -> Floats:
    """How many series sent in each step, as a share of what those which had begun usually send."""
    begun = np.logical_or.accumulate(seen, axis=1)
    usual = mean(seen, begun) @ begun
    return np.minimum(seen.sum(axis=0) / np.maximum(usual, 1e-9), 1.0)


def _deseasonalised(values: Floats, seen: Mask, columns: Floats) -> Floats:
    """Each row less its least-squares profile. Steps that nobody has are left out; other gaps take the fit's value."""
    steps = seen.any(axis=0)
    gram = (columns * steps) @ columns.T
    projection = np.linalg.solve(gram + 1e-3 * np.eye(len(gram)), columns * steps)
    fitted = mean(np.nan_to_num(values), seen)[:, None]
    for _ in range(1 if seen[:, steps].all() else 4):
        fitted = np.where(seen, values, fitted) @ projection.T @ columns
    return values - fitted


def _robust_fit(values: Floats, usable: Mask, columns: Floats) -> Floats:
    """The least-absolute-deviations fit of one series (T,) on the columns."""
    weights, fitted = usable * 1.0, np.zeros(len(values))
    for _ in range(ROUNDS):
        weighted = columns * weights
        ridge = 1e-6 * weights.sum() * np.eye(len(columns))
        fitted = np.linalg.solve(weighted @ columns.T + ridge, weighted @ values) @ columns
        distance = np.abs(values - fitted)
        weights = usable / np.maximum(distance, max(float(np.median(distance[usable])), NOISE_FLOOR))
    return fitted


def _unrest(residuals: Floats, crowded: Mask, columns: Floats) -> Floats:
    """The spread across series in each step, over what is usual at that time of day: (n, T) -> (T,)."""
    seen = ~np.isnan(residuals)
    noise = np.maximum(median(np.abs(residuals)) / NORMAL_MAD, NOISE_FLOOR)
    single = residuals / noise[:, None]
    steps = np.arange(residuals.shape[1])
    # A holiday pulls series apart slowly and for long, so sums over more than a run on each side count too.
    start, stop = np.clip([steps - (RUN + 1), steps + (RUN + 1)], 0, len(steps))
    total, count = running_total(np.nan_to_num(single)), running_total(seen)
    slow = (total[:, stop] - total[:, start]) / np.sqrt(np.maximum(count[:, stop] - count[:, start], 1))
    ratios = []
    for each in (single, np.where(seen, slow, np.nan)):
        spread = np.log(np.maximum(median(np.abs(each).T), SLIGHT))
        ratios.append(np.exp(spread - _robust_fit(spread, crowded, columns)))
    allowance = 1 + UNREST_ALLOWANCE / np.sqrt(np.maximum(seen.sum(axis=0), 1))
    return np.maximum(np.maximum(*ratios) / allowance, 1.0)
