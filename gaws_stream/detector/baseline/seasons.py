"""Which seasons a window can show, and the terms that describe them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaws_stream.detector.arrays import Floats, Mask
from gaws_stream.detector.method import YEAR, in_months
from gaws_stream.detector.yardsticks import RUN
from gaws_stream.gamlss import DAY, WEEK, Axis, CyclicSpline, Fourier, Term
from gaws_stream.gamlss.terms.base import Basis, SharedTerm

# The shortest season gets up to a knot for each hour of a day. Longer ones, and the scale's, only bend.
FINE_KNOTS = 24
COARSE_KNOTS = 6


def usable_periods(periods: tuple[int, ...], step: int, span: int) -> tuple[int, ...]:
    """The periods longer than a run that fit twice into `span` steps, shortest first. Months may have the year."""
    if in_months(step) and periods and max(periods) <= RUN * step:
        periods = (YEAR,)
    return tuple(period for period in sorted(set(periods)) if RUN * step < period <= span * step / 2)


def is_weekend(axis: Axis) -> Mask:
    return axis.phase(WEEK) >= 5 / 7


@dataclass(frozen=True, kw_only=True)
class Weekend(SharedTerm):
    """How the day's shape differs on Saturday and Sunday: the interaction of hour and weekday in few columns."""

    name: str = "weekend"
    knots: int

    def basis(self, axis: Axis) -> Basis:
        day = CyclicSpline(period=DAY, knots=self.knots).basis(axis)
        return Basis(day.columns * (is_weekend(axis) - 2 / 7), day.penalty)


def season_name(period: int) -> str:
    return f"season-{period}"


def season_terms(periods: tuple[int, ...], step: int) -> tuple[Term, ...]:
    terms: list[Term] = []
    for period in periods:
        if period == WEEK and DAY in periods:
            terms.append(CyclicSpline(name=season_name(WEEK), period=WEEK, knots=7, resolution=DAY))
            terms.append(Weekend(knots=min(FINE_KNOTS // 2, DAY // step)))
        else:
            knots = min(COARSE_KNOTS if terms else FINE_KNOTS, period // step)
            terms.append(CyclicSpline(name=season_name(period), period=period, knots=knots))
    return tuple(terms)


@lru_cache(maxsize=16)
def season_columns(periods: tuple[int, ...], axis: Axis) -> Floats:
    """A constant and the columns of all seasons: (columns, T)."""
    terms = (term for term in season_terms(periods, axis.step) if isinstance(term, SharedTerm))
    return np.concatenate([np.ones((1, axis.length)), *(term.basis(axis).columns for term in terms)])


@lru_cache(maxsize=32)
def waves(period: int, harmonics: int, axis: Axis) -> Floats:
    """sin 1, cos 1, sin 2, cos 2, …, each of amplitude 1: (2 × harmonics, T)."""
    return Fourier(period=period, harmonics=harmonics).basis(axis).columns
