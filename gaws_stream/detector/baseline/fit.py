"""A window's baseline: its family's GAMLSS, fitted to the steps in which it behaved as usual.

The baseline has seasons and follows the fleet, but has no trend of its own, so that it cannot follow a fault.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gaws_stream.detector.arrays import Floats, Ints, Mask, mean, median
from gaws_stream.detector.baseline.frame import Frame
from gaws_stream.detector.baseline.schedule import Schedule, schedule_of
from gaws_stream.detector.baseline.seasons import COARSE_KNOTS, season_terms
from gaws_stream.detector.baseline.values import COUNTS, FLOOR, NOISE_FLOOR, REAL, Scaled, least_noise, steadied
from gaws_stream.detector.snapshot import Family
from gaws_stream.detector.yardsticks import CEILING, CHANCE, FEW, MOST
from gaws_stream.gamlss import (
    Arma,
    Axis,
    CyclicSpline,
    Fit,
    Linear,
    LocalLevel,
    Model,
    RandomWalk,
    Term,
    distribution,
    fit,
)
from gaws_stream.gamlss.terms.base import Basis, SharedTerm

# Scoring cycles after the least-squares start. More change no verdict, and one is enough for a first look at a
# continuous series.
ITERATIONS = 2
# λ of the response to the fleet's movement. Only a marked move overcomes it, so that a slight drift of the fleet cannot
# be stretched to explain a series' own trend.
FOLLOWING = 60.0
EXTRA_TERMS = {"trend": Linear(), "autoregression": Arma(), "local-level": LocalLevel(), "random-walk": RandomWalk()}


@dataclass(frozen=True, kw_only=True)
class Following(SharedTerm):
    """How much more or less than its peers a series follows the fleet's movement, whose float64s `shift` holds."""

    name: str = "following"
    shift: bytes

    def basis(self, axis: Axis) -> Basis:
        return Basis(np.frombuffer(self.shift)[None], np.ones(1))


@dataclass(frozen=True)
class Residuals:
    """Quantile residuals `z`, and `sensitivity` = −∂z/∂η, how far they move with the level.

    `linear` are like `z`, but in proportion to a change of level also where a heavy tail flattens `z`. All are (n, T),
    0 where a point is missing, and shrunk where the whole fleet was restless.
    """

    z: Floats
    linear: Floats
    sensitivity: Floats

    @property
    def present(self) -> Mask:
        return self.sensitivity > 0

    def take(self, rows: Ints | Mask) -> "Residuals":
        return Residuals(self.z[rows], self.linear[rows], self.sensitivity[rows])

    def over(self, spread: Floats) -> "Residuals":
        return Residuals(self.z / spread, self.linear / spread, self.sensitivity / spread)


class Baseline:
    """The fit of floored `values` (n, T) at their `usual` steps. `centre` is its location, in the values' units.

    `offset` (n, T) is the fleet's movement as each series was taken to follow it, before the `following` term.
    """

    def __init__(
        self, values: Floats, usual: Mask, scaled: Scaled, schedule: Schedule, family: Family, frame: Frame, first: bool
    ) -> None:
        self.usual, self.support, self.scaled, self.schedule = usual, family.support, scaled, schedule
        continuous = family.support in ("positive", "real")
        self.fit = fit_family(values, usual, scaled, schedule, family, frame, 1 if first and continuous else ITERATIONS)
        self.offset = fleet_offset(scaled, frame)
        self.additive = is_additive(family.distribution)
        self.eta, self.theta = np.nan_to_num(self.fit["location"].eta), self.fit.theta
        if scaled.closed.any():
            # While a series is closed, only what exceeds a trace of its level is evidence.
            trace = FEW * mean(np.nan_to_num(values), usual)[:, None] + FLOOR
            self.eta = np.where(scaled.closed, trace if self.additive else np.log(trace), self.eta)
            self.theta = (self.fit["location"].link.invert(self.eta), *self.theta[1:])
            values = np.where(scaled.closed & (values < trace), np.nan, values)
        self.values, self.centre = values, self.centre_at(0.0)
        self._linearised = None
        if continuous or self.additive:
            self._linearised = np.nan_to_num(self.fit.distribution.linearised(values))

        raw = self._residuals(self.eta, self.theta)
        spread = np.sqrt(mean(np.minimum((raw.z / frame.movement.unrest) ** 2, CHANCE**2), usual))
        # A fit lies closer to its own points than to those left out, by about 1 − h to 1 + h in variance. Smoothing
        # leaves about half of the columns' worth of leverage h.
        leverage = np.minimum(len(self.fit["location"].penalty) / 2 / np.maximum(usual.sum(axis=1), 1), MOST)
        widening = np.where(usual, 1.0, np.sqrt((1 + leverage) / (1 - leverage))[:, None])
        self._spread = np.maximum(spread, MOST)[:, None] * widening * frame.movement.unrest
        self.residuals = raw.over(self._spread)

    def centre_at(self, shift: Floats | float) -> Floats:
        """The centre if the location's predictor were moved by `shift`."""
        centre = self.eta + shift if self.additive else np.exp(np.clip(self.eta + shift, -100, 100))
        return np.where(self.scaled.closed, 0.0, centre)

    def shift_within(self, inside: Mask) -> Floats:
        """How far the location's predictor would have to move to fit the steps inside: (n, T) -> (n,)."""
        counted = inside & self.residuals.present
        if self._linearised is not None:
            # A few spikes must not move the steps between them.
            gaps = self._linearised - self.eta
            middle = median(np.where(counted, gaps, np.nan))[:, None]
            reach = 2 * mean(np.abs(gaps - middle), counted)[:, None]
            return mean(np.clip(gaps, middle - reach, middle + reach), counted)
        observed, expected = mean(np.nan_to_num(self.values), counted), mean(self.centre, counted)
        return np.log((observed + FEW) / (expected + FEW))

    def shifted(self, shift: Floats) -> Residuals:
        """The residuals if the location's predictor were moved by `shift` (n, T)."""
        with np.errstate(over="ignore"):
            location = self.fit["location"].link.invert(self.eta + shift)
        return self._residuals(self.eta + shift, (location, *self.theta[1:])).over(self._spread)

    def _residuals(self, eta: Floats, theta: tuple[Floats, ...]) -> Residuals:
        z = quantile_residuals(self.values, self.fit.model.distribution, theta)
        with np.errstate(all="ignore"):
            if self.fit.distribution.discrete:
                # Events come in twos and threes, so a few are never more surprising than their square root.
                z = np.minimum(z, np.maximum(2 * (np.sqrt(self.values + 3 / 8) - np.sqrt(theta[0] + 3 / 8)), 1))
            sensitivity = np.sqrt(self.fit.distribution.score(0, self.values, theta)[1])
        known = np.isfinite(z + sensitivity + self.values)
        z, sensitivity = np.where(known, z, 0.0), np.where(known, sensitivity, 0.0)
        linear = z if self._linearised is None else (self._linearised - eta) * sensitivity
        # Below a floor, such as a home's base load, the tail is light and says more.
        return Residuals(z, np.where(np.abs(z) > np.abs(linear), z, linear), sensitivity)


def is_additive(name: str) -> bool:
    """Whether a distribution's location is in the units of the values, and not their logarithm."""
    return any(parameter.in_units for parameter in distribution(name).parameters)


def floored(scaled: Scaled, axis: Axis) -> Floats:
    """The values with a trace of noise that depends on the time alone, so that a constant series has a likelihood.

    Rounded values get that of their rounding, which makes their residuals the randomised ones of an interval.
    """
    turns = (axis.times // axis.step % 2**20).astype(np.float64) ** 2 * (np.sqrt(5) - 1) / 2
    noise = special.ndtri(0.01 + 0.98 * (turns % 1))
    floor, rounding = NOISE_FLOOR * (scaled.support != COUNTS)[:, None], scaled.rounding[:, None] / np.sqrt(12)
    shares = np.hypot(floor, rounding / np.maximum(scaled.values, 2 * scaled.rounding[:, None] + FLOOR))
    signed = (scaled.support == REAL)[:, None]
    return np.where(signed, scaled.values + np.hypot(floor, rounding) * noise, scaled.values * np.exp(shares * noise))


def own_schedule(scaled: Scaled, family: Family, frame: Frame) -> Schedule:
    """Each series' calendar and habits, on the scale of the family's predictor."""
    values = scaled.values if is_additive(family.distribution) else steadied(scaled)
    values = np.where(scaled.closed, np.nan, values - fleet_offset(scaled, frame))
    return schedule_of(values, least_noise(scaled), frame.axis, frame.periods if "seasons" in family.terms else ())


def fleet_offset(scaled: Scaled, frame: Frame) -> Floats:
    """(n, T). A series that stays still does so whatever its fleet does."""
    return frame.movement.shift * ~scaled.still[:, None]


def fit_family(
    values: Floats, usual: Mask, scaled: Scaled, schedule: Schedule, family: Family, frame: Frame, iterations: int
) -> Fit:
    """Fits floored values (n, T) at their usual steps. Terms that the family has no λ for get it from the data."""
    model = _model(family, frame)
    terms = {f"{parameter}.{term.name}" for parameter in model.parameters for term in model.terms(parameter)}
    smoothing = {term: value for term, value in family.smoothing if term in terms}
    if family.support == "counts":
        # A trace of background, so that a series' first event is rare and not impossible.
        values = values + FEW * (mean(np.nan_to_num(values), usual) < FEW)[:, None]
    return fit(
        values,
        model,
        frame.axis,
        smoothing={**smoothing, "location.following": FOLLOWING},
        iterations=iterations,
        weights=usual,
        offsets={"location": fleet_offset(scaled, frame) + schedule.habit},
        clocks=schedule.clock,
    )


def quantile_residuals(values: Floats, name: str, theta: tuple[Floats, ...]) -> Floats:
    """Φ⁻¹(F(y)), at the middle of the jump where y is an atom: (n, T), NaN where y is missing."""
    with np.errstate(all="ignore"):
        return np.clip(distribution(name).normal_scores(values, theta), -CEILING, CEILING)


def _model(family: Family, frame: Frame) -> Model:
    seasons = season_terms(frame.periods, frame.axis.step) if "seasons" in family.terms else ()
    extras = (term for name, term in EXTRA_TERMS.items() if name in family.terms)
    scale: tuple[Term, ...] = ()
    if "seasonal-scale" in family.terms and frame.periods and len(distribution(family.distribution).parameters) > 1:
        scale = (CyclicSpline(period=frame.periods[0], knots=COARSE_KNOTS),)
    return Model(family.distribution, (*seasons, Following(shift=frame.movement.shift.tobytes()), *extras), scale)
