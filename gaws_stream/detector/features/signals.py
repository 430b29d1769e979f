"""Score tests for a change of level, roughness or season in a stretch of a window's residuals."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Ints, Mask, between, correlation, mean, running_total
from gaws_stream.detector.baseline import Frame, Residuals, Scaled, waves
from gaws_stream.detector.features.stretches import OFFSETS, Stretches
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, FEW, MIN_POINTS

LEVEL, ROUGHNESS, SEASON = range(3)
# However steady a series has been, a change is weighed as if each step had this much more noise and the level wandered
# by this much. Otherwise the steadiest series would rank first for changes that nobody cares about.
STEP_NOISE = 0.06
LEVEL_WANDER = 0.025
# The evidence of recovery, in nats, that it takes to end a change before the window ends, so that one ordinary point
# does not end a change that lasts.
STICKINESS = 10.0


@dataclass(frozen=True)
class Signal:
    """Each step's `score` (parts, n, T) and `information` (n, T) for a change that has one or more parts.

    Over L steps, U = Σ score has the variance I = Σ information if the noise is white. A series' own past shows more:
    Var U = I (1 + excess √(L / B)), since real series have long memory. The excess (n,) is that of sums over B steps.
    `variance` is 1 + that excess, and `jitter` the same of their differences, which a step hardly raises. A signal
    `in_level` has the units of a log ratio, and the level is known only to within its `rounding` (n, 1).
    """

    score: Floats
    information: Floats
    variance: Floats
    jitter: Floats
    in_level: bool
    rounding: Floats

    def over(self, tried: Stretches) -> tuple[Floats, Floats]:
        """U and I of each stretch: (n, S) each. Of several parts, U is the length."""
        return _combined([tried.sums(part) for part in self.score]), np.maximum(tried.sums(self.information), TINY)

    def within(self, inside: Mask) -> tuple[Floats, Floats]:
        """U and I of one stretch a row: (n, 1) each."""
        parts = [(part * inside).sum(axis=1, keepdims=True) for part in self.score]
        return _combined(parts), (self.information * inside).sum(axis=1, keepdims=True) + TINY

    def inflation(self, variance: Floats, length: Ints) -> Floats:
        """Var U / I for stretches of these lengths: (n,), (S,) or (n, S) -> (n, S)."""
        growth = np.sqrt(length / wander_steps(self.information.shape[1]))
        return 1 + np.maximum(variance - 1, 0)[:, None] * growth

    def strength(self, total: Floats, information: Floats, length: Ints) -> Floats:
        """U / √Var U, in the shape of U."""
        inflation = self.inflation(self.variance, length)
        if self.in_level:
            inflation += information * (LEVEL_WANDER**2 + self.rounding**2 + STEP_NOISE**2 / np.maximum(length, 1))
        return total / np.sqrt(information * inflation)

    def gain(self, inside: Mask) -> Floats:
        """Each step's log-likelihood ratio of being like the steps `inside` rather than like the others: (n, T)."""
        inner, outer = (
            (self.score * side).sum(axis=2, keepdims=True)
            / np.maximum((self.information * side).sum(axis=1, keepdims=True), TINY)
            for side in (inside, ~inside)
        )
        return ((inner - outer) * (self.score - (inner + outer) / 2 * self.information)).sum(axis=0)

    def sharpen(self, start: Ints, stop: Ints) -> tuple[Ints, Ints]:
        """Moves the edges of one stretch a row to where its gain is largest, keeping its middle."""
        total = running_total(self.gain(between(start, stop, self.information.shape[1])))
        total[:, 0] -= STICKINESS
        total[:, -1] += STICKINESS
        edges = np.arange(total.shape[1])
        before = edges <= ((start + stop - 1) // 2)[:, None]
        # Of equally good edges, across missing steps, take the inner one.
        total -= TINY * edges * (1 + np.abs(total).max(axis=1, keepdims=True))
        return np.where(before, total, np.inf).argmin(axis=1), np.where(before, -np.inf, total).argmax(axis=1)

    def take(self, rows: Ints) -> "Signal":
        return Signal(
            self.score[:, rows],
            self.information[rows],
            self.variance[rows],
            self.jitter[rows],
            self.in_level,
            self.rounding[rows],
        )


def level_signal(residuals: Residuals, usual: Mask, rounding: Floats) -> Signal:
    information = residuals.sensitivity**2
    return _signal((residuals.sensitivity * _limited(residuals))[None], information, usual, rounding)


def roughness_signal(residuals: Residuals, usual: Mask) -> Signal:
    """From the size of what the last step does not predict, which a change of level hardly touches."""
    sizes = surprises(np.clip(residuals.z, -2 * CLEAR, 2 * CLEAR), residuals.present, usual)
    # More noise shows best where there was least, but a few steps must not speak for a stretch.
    weight = residuals.sensitivity**2
    weight = np.minimum(weight / np.maximum(mean(weight, usual), TINY)[:, None], CLEAR)
    information = weight**2
    # One point counts only so far, or a changed season would pass for noise.
    sizes = np.minimum(sizes / np.maximum(mean(sizes, information * usual), TINY)[:, None] - 1, CHANCE)
    # The size of normal noise varies by √(π/2 − 1) of its mean.
    spread = np.maximum(np.sqrt(mean(sizes**2, information * usual)), np.sqrt(np.pi / 2 - 1))[:, None]
    return _signal((weight * sizes / spread)[None], information, usual)


def surprises(z: Floats, present: Mask, usual: Mask) -> Floats:
    """The size of each residual, less what the one before it predicts: (n, T)."""
    z = (z - mean(z, usual)[:, None]) * present
    rest = z.copy()
    rest[:, 1:] -= np.clip(correlation(z, usual), 0, 1)[:, None] * z[:, :-1]
    return np.abs(rest)


def season_signal(residuals: Residuals, usual: Mask, frame: Frame) -> Signal:
    """From the first wave of the shortest season that is left in the residuals, whatever its phase."""
    z, present = _limited(residuals), residuals.present
    z = (z - mean(z, usual)[:, None]) * present
    return _signal(np.sqrt(2) * waves(frame.periods[0], 1, frame.axis)[:, None] * z, present.astype(float), usual)


def other_signals(residuals: Residuals, usual: Mask, scaled: Scaled, frame: Frame) -> list[Signal]:
    """Those after LEVEL, in order. A still or ticking series has only a level, and a sparse one no roughness."""

    def without(rows: Mask) -> Residuals:
        return residuals.over(np.where(rows, np.inf, 1.0)[:, None]) if rows.any() else residuals

    level_only = scaled.still | scaled.ticking
    rough = roughness_signal(without(level_only | scaled.sparse), usual)
    return [rough, season_signal(without(level_only), usual, frame)] if frame.periods else [rough]


def shortest(kind: int, frame: Frame) -> int:
    """The fewest steps in which a signal can show."""
    if kind == SEASON:
        return frame.periods[0] // frame.axis.step
    return 2 if kind == LEVEL else MIN_POINTS


def wander_steps(length: int) -> int:
    """The stretch on which a series' own wander is measured: about a day of three weeks."""
    return min(max(round(length * FEW), OFFSETS), length)


def _limited(residuals: Residuals) -> Floats:
    """So that a spike is no change, a point counts only up to CLEAR, or twice that if its neighbour is as far out."""
    limit = CLEAR * np.sqrt(1 + (STEP_NOISE * residuals.sensitivity) ** 2)
    held = np.clip(residuals.linear, -limit, limit)
    z = np.clip(residuals.linear, -2 * limit, 2 * limit)
    # What two neighbours agree on is no spike.
    pairs = np.clip(0, np.minimum(z[:, 1:], z[:, :-1]), np.maximum(z[:, 1:], z[:, :-1]))
    for side in (held[:, 1:], held[:, :-1]):
        np.copyto(side, pairs, where=np.abs(pairs) > np.abs(side))
    return held


def _signal(score: Floats, information: Floats, usual: Mask, rounding: Floats | None = None) -> Signal:
    """Centres the score on the usual steps, and measures how far their sums wander."""
    kept = information * usual
    centre = (score * usual).sum(axis=2, keepdims=True) / np.maximum(kept.sum(axis=1, keepdims=True), TINY)
    score = score - centre * information
    steps = wander_steps(usual.shape[1])
    stop = np.arange(usual.shape[1], steps - 1, -max(steps // OFFSETS, 1))
    probes = Stretches(stop - steps, stop)
    weight = np.maximum(probes.sums(kept), TINY)
    means = np.array([probes.sums(part * usual) for part in score]) / weight
    later, earlier = weight[:, :-OFFSETS], weight[:, OFFSETS:]
    jitter = _variance(means[..., :-OFFSETS] - means[..., OFFSETS:], later * earlier / (later + earlier))
    step = np.zeros(len(usual)) if rounding is None else rounding
    return Signal(score, information, _variance(means, weight), jitter, rounding is not None, step[:, None])


def _variance(means: Floats, precision: Floats) -> Floats:
    """The variance of `means` (parts, n, P), as a multiple of 1 / `precision` (n, P).

    It comes from their absolute sizes, so that one departure which was not set aside does not hide the others.
    """
    return np.pi / 2 * mean(np.abs(means).mean(axis=0) * np.sqrt(precision), np.sqrt(precision)) ** 2


def _combined(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.sqrt(sum(part**2 for part in parts))
