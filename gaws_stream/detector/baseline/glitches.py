"""Lone points so far from both neighbours that they would bend a baseline, such as one scrape that read zero."""

import numpy as np

from gaws_stream.detector.arrays import Floats, Mask, known_mean
from gaws_stream.detector.baseline.values import POSITIVE, REAL, Scaled, least_noise, steadied
from gaws_stream.detector.yardsticks import CLEAR, FEW


def glitches(scaled: Scaled, habit: Floats) -> Mask:
    """(n, T). Among zeros and small counts, lone values are the rule."""
    moves: Floats = np.diff(
        np.where(scaled.closed, np.nan, steadied(scaled) - habit), axis=1, prepend=np.nan, append=np.nan
    )
    known = ~np.isnan(moves)
    limit = 2 * CLEAR * np.maximum(known_mean(np.abs(moves)), least_noise(scaled))[:, None]
    into, back = moves[:, :-1], -moves[:, 1:]
    lone = (np.fmin(into, back) > limit) | (np.fmax(into, back) < -limit)
    # More than a few are a pattern, which the baseline should learn.
    few = lone.sum(axis=1) <= np.maximum(FEW * known.sum(axis=1), 1)
    return lone & (few & np.isin(scaled.support, (POSITIVE, REAL)))[:, None]
