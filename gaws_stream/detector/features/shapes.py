"""The shape blocks: what a window is like as a whole, apart from its departures."""

from functools import lru_cache

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Mask, correlation, mean, median, scatter
from gaws_stream.detector.baseline import Baseline, Frame, Scaled, ages, least_noise, season_name, steadied, waves
from gaws_stream.detector.features.blocks import HARMONICS
from gaws_stream.detector.features.departures import Settled
from gaws_stream.detector.features.signals import LEVEL_WANDER
from gaws_stream.detector.peers import level_gaps
from gaws_stream.detector.yardsticks import CLEAR, FEW, MOST, PARTS
from gaws_stream.gamlss import Axis


def shape_features(scaled: Scaled, baseline: Baseline, settled: Settled, frame: Frame) -> Floats:
    """The features of blocks.SHAPES, in order: (n, features). NaN is unknown, and counts neither way.

    A series that stays level has no shape to compare, and a young one has only its level.
    """
    z, sensitivity = np.clip(settled.levelled.z + settled.wander, -CLEAR, CLEAR), settled.levelled.sensitivity
    present, usual, position = settled.levelled.present, baseline.usual, frame.axis.position
    z = (z - mean(z, present)[:, None]) * present
    noise = 1 / np.sqrt(np.maximum(mean(sensitivity**2 * frame.movement.unrest**2, usual), TINY))
    neighbours = (present[:, 1:] & present[:, :-1]).sum(axis=1) * 4 > present.sum(axis=1)
    of_noise = np.column_stack(
        [
            _scale_trend(z, position, present),
            np.where(neighbours, np.arctanh(np.clip(correlation(z, present), -0.98, 0.98)), np.nan),
            _wander(z, present, noise),
            np.where(scaled.sparse, np.nan, _skew(np.nan_to_num(steadied(scaled) - baseline.eta) * sensitivity, usual)),
        ]
    )
    # The noise of a series that mostly repeats its value lies hidden within its rounding.
    of_noise[mean(np.diff(scaled.values) == 0, present[:, 1:] & present[:, :-1]) > MOST] = np.nan
    features = np.column_stack(
        [
            *(_season(baseline, frame, index) for index in range(2)),
            np.arcsinh(_slope(z, position, present) * np.minimum(noise, 1)),
            _straightness(scaled, position),
            np.log(noise),
            of_noise,
        ]
    )
    kept = np.where(usual, scaled.values, np.nan)
    level = scaled.still | (np.fmax.reduce(kept, axis=1) - np.fmin.reduce(kept, axis=1) < 2 * least_noise(scaled))
    features[level | (ages(scaled.values) < MOST * frame.axis.length)] = np.nan
    gaps = level_gaps(np.where(usual, scaled.values, np.nan) * scaled.unit[:, None], frame.movement.level)
    features = np.column_stack([features, np.where(scaled.still | np.isnan(gaps).all(axis=1), np.nan, median(gaps))])
    return np.where(np.isfinite(features), features, np.nan)


def _season(baseline: Baseline, frame: Frame, index: int) -> Floats:
    """The first waves of a season, as shares of the level, so that all families are measured alike."""
    if index >= len(frame.periods) or season_name(frame.periods[index]) not in baseline.fit["location"].slices:
        return np.full((len(baseline.values), 2 * HARMONICS), np.nan)
    effect = baseline.fit["location"].effect(season_name(frame.periods[index]))
    if not baseline.additive:
        effect = np.exp(effect - effect.max(axis=1, keepdims=True))
        effect /= effect.mean(axis=1, keepdims=True)
    # Nothing holds a spline while its series is closed.
    return np.where(
        baseline.scaled.closed.any(axis=1, keepdims=True),
        np.nan,
        effect @ _projection(frame.periods[index], frame.axis),
    )


@lru_cache(maxsize=16)
def _projection(period: int, axis: Axis) -> Floats:
    columns = np.concatenate([waves(period, HARMONICS, axis), np.ones((1, axis.length))])
    return np.linalg.pinv(columns, rcond=1e-6)[:, :-1]


def _slope(values: Floats, position: Floats, usable: Mask) -> Floats:
    """The rise of the least-squares line over the whole window."""
    centred = position - mean(position, usable)[:, None]
    return mean(values * centred, usable) / np.maximum(mean(centred**2, usable), TINY)


def _scale_trend(z: Floats, position: Floats, present: Mask) -> Floats:
    """The growth of the noise over the window, as a share of its mean. It is shrunk where the noise comes and goes."""
    sizes = np.abs(z) * np.sqrt(np.abs(z))
    sizes = sizes / np.maximum(mean(sizes, present), TINY)[:, None] - 1
    slope = _slope(sizes, position, present)
    rest = (sizes - slope[:, None] * (position - mean(position, present)[:, None])) * present
    return slope / 1.5 / np.sqrt(np.maximum(scatter(rest, present, PARTS) / 2, 1))


def _wander(z: Floats, present: Mask, noise: Floats) -> Floats:
    """How far the level strays, beyond what its noise accounts for and what nobody minds."""
    white = noise**2 * PARTS / np.maximum(present.sum(axis=1), 1)
    return np.log((scatter(z, present, PARTS) * white + LEVEL_WANDER**2) / (white + LEVEL_WANDER**2) + 0.5)


def _straightness(scaled: Scaled, position: Floats) -> Floats:
    """−log(1 − R²) of a line that explains nearly all: of a leak, or of a counter sent as a gauge."""
    seen, values = ~np.isnan(scaled.values), np.nan_to_num(scaled.values)
    values, position = values - mean(values, seen)[:, None], position - mean(position, seen)[:, None]
    variance = mean(values**2, seen) + scaled.rounding**2
    explained = mean(values * position, seen) ** 2 / (variance * mean(position**2, seen) + TINY)
    return np.maximum(-np.log(1 + 1e-6 - explained), -np.log(FEW))


def _skew(residuals: Floats, usual: Mask) -> Floats:
    """Without the pulses, which have a block of their own."""
    usual = usual & (np.abs(residuals) < CLEAR)
    centred = residuals - mean(residuals, usual)[:, None]
    squares = centred**2
    return mean(squares * centred, usual) / np.maximum(mean(squares, usual), TINY) ** 1.5
