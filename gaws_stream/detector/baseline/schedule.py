"""What a series does by its own timetable: when it is closed, when its days and its weekend begin, and its jobs.

Each is read from what most days or weeks agree on, so that a fault in one of them is not learnt.
"""

import math
from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask, halves, known_mean, quantile
from gaws_stream.detector.baseline.cycles import Cycle, cycle_of
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, FEW, RUN, SLIGHT
from gaws_stream.gamlss import DAY, HOUR, WEEK, Axis


@dataclass(frozen=True)
class Schedule:
    """`clock` (n,) is how many seconds each series' week is ahead of the fleet's, such that it rests on days 6 and 7.

    `habit` (n, T) is what its sharp habits add to its location's predictor.
    """

    clock: Ints
    habit: Floats

    def take(self, rows: Ints | Mask) -> "Schedule":
        return Schedule(self.clock[rows], self.habit[rows])


def closed_steps(values: Floats, axis: Axis, periods: tuple[int, ...]) -> Mask:
    """The steps (n, T) at which a series is zero by its timetable, whether or not it was this time."""
    closed = np.zeros(values.shape, bool)
    rows = np.flatnonzero((values == 0).any(axis=1))
    if not periods or not len(rows):
        return closed
    zero, seen = values[rows] == 0, ~np.isnan(values[rows])
    age, shut = axis.length - seen.argmax(axis=1, keepdims=True), np.zeros_like(zero)
    for period in periods:
        # The longer season decides, unless its cycles disagree or the series has not lived through them.
        lead = np.nan_to_num(cycle_of(period, axis).share(zero, seen) - 0.5)
        shut = np.where((lead != 0) & (age * axis.step > period), lead > 0, shut)
    # Zeros are a timetable if half of the window breaks it in few of its closed and of its open steps.
    kept = [
        ((shut != zero) & half).sum(axis=1)
        < 2 * FEW * np.minimum((shut & half).sum(axis=1), (~shut & half).sum(axis=1))
        for half in halves(seen)
    ]
    # A series that stayed open in one half has begun to close, or ceased to, which is a change.
    repeated = (shut & zero).sum(axis=1) > 1
    # Two rare events may be a week apart by chance.
    repeated &= (~shut & ~zero & seen).sum(axis=1) >= RUN
    closed[rows] = shut & (np.any(kept, axis=0) & repeated)[:, None]
    return closed


def schedule_of(values: Floats, noise_floor: Floats, axis: Axis, periods: tuple[int, ...]) -> Schedule:
    """From values (n, T) on the scale of the predictor, net of the fleet's movement, and their least noise (n,)."""
    clock, habit = np.zeros(len(values), np.int64), np.zeros(values.shape)
    rest = values
    for period in periods:
        cycle = cycle_of(period, axis)
        ordered = cycle.ordered(rest)
        profile, given = ordered.median(), rest
        if period == periods[0]:
            hour, rest = max(len(cycle.steps) // 24, 1), rest - profile[:, cycle.slot]
            noise = np.maximum(_deviation(np.diff(rest, axis=1)) / np.sqrt(2), noise_floor)[:, None]
        # A median follows a profile's slopes and edges, and passes under its peaks. The splines take slight ones.
        rows = np.flatnonzero((np.abs(profile - _running_median(profile, hour)) > CHANCE * noise).any(axis=1))
        if len(rows):
            habit[rows] += _habit(given[rows] - _running_median(given[rows], hour), noise[rows], cycle)
        if period == WEEK and periods[0] == DAY:
            agreed = np.nan_to_num(ordered.every())
            clock = _clock(agreed, np.maximum(_deviation(rest - agreed[:, cycle.slot]), noise[:, 0]))
    return Schedule(clock, habit)


def _habit(peaks: Floats, noise: Floats, cycle: Cycle) -> Floats:
    """The peaks and dips (n, T) that most cycles repeat, and that are too rare otherwise to meet there by chance."""
    ordered = cycle.ordered(peaks)
    agreed, cycles = ordered.most(), max(round(peaks.shape[1] / len(cycle.steps)), 2)
    most = cycles // 2 + 1
    chance = np.exp((np.log(FEW**2 / len(cycle.steps)) - math.log(math.comb(cycles, most))) / most)
    stray = quantile(np.abs(peaks - agreed[:, cycle.slot]), 1 - chance)[:, None]
    sharp = (np.abs(agreed) > np.maximum(CHANCE * noise, stray)) & (ordered.count > 1)
    return np.where(sharp, ordered.median(), 0.0)[:, cycle.slot]


def _deviation(residuals: Floats) -> Floats:
    """The standard deviation of normal noise with this mean size."""
    return np.sqrt(np.pi / 2) * known_mean(np.abs(residuals))


def _running_median(values: Floats, spacing: int) -> Floats:
    """Of each point and those whole spacings from it, with the ends joined: (n, T). It fills in for a gap.

    A peak that is wider than a run is smooth enough for the splines.
    """
    length = values.shape[1]
    reach = min(RUN, length // 4)
    near = values.take((np.arange(length)[:, None] + spacing * np.arange(-reach, reach + 1)) % length, axis=1)
    np.copyto(near, values[:, :, None], where=np.isnan(near))
    near.sort(axis=2)
    return near[:, :, reach]


def _clock(week: Floats, noise: Floats) -> Ints:
    """The start of the week that best explains how its days differ, (n, slots) -> (n,), by analysis of variance.

    The model is the baseline's: a level for each day, and another shape on the last two.
    """
    count, day = len(week), week.shape[1] // 7
    days = week.reshape(count, 7, day)
    week = (days - days.mean(axis=1, keepdims=True)).reshape(week.shape)

    def over_a_day(values: Floats) -> Floats:
        total = np.cumsum(np.concatenate([values, values[:, :day]], axis=1), axis=1)
        return total[:, day - 1 : -1] - total[:, :-day] + values

    pairs = week + np.roll(week, -day, axis=1)
    levels = (over_a_day(week) ** 2).reshape(count, 7, day).sum(axis=1) / day
    shapes = (1 / 2 + 1 / 5) * (over_a_day(pairs**2) - over_a_day(pairs) ** 2 / day)
    # The weekend's own level belongs to `levels`. Counted a little here too, it tells which days are the weekend.
    explained = np.tile(levels, 7) + shapes + SLIGHT * over_a_day(pairs) ** 2 / day
    ahead = (5 * day - np.arange(7 * day)) * DAY // day
    # Of the hundreds of calendars that are tried, the best gains about half of this by chance.
    penalty = CLEAR**2 * max(day / 24, 1) * noise[:, None] ** 2 * (ahead != 0)
    # Time zones differ by half hours.
    zones = np.flatnonzero(ahead % (HOUR // 2) == 0)
    return ahead[zones][(explained - penalty)[:, zones].argmax(axis=1)]
