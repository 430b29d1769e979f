"""What windows should have looked like, and how well their families fit: for charts and reports."""

from collections.abc import Iterable, Iterator

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, mean
from gaws_stream.detector.baseline import (
    Frame,
    family_name,
    floored,
    frame_of,
    is_additive,
    quantile_residuals,
    statuses,
    waves,
)
from gaws_stream.detector.features import Embedded, embed
from gaws_stream.detector.features.blocks import ALL, HARMONICS
from gaws_stream.detector.results import Diagnosis, Expectation
from gaws_stream.detector.snapshot import Snapshot
from gaws_stream.detector.space import weigh
from gaws_stream.detector.windows import Windows
from gaws_stream.gamlss import distribution

# The band leaves out this share of normal points on each side.
BAND = 0.005


def expect(windows: Windows, snapshot: Snapshot) -> Expectation:
    """The baseline and its band. Departures are left out of the fit, so it does not follow them."""
    frame = frame_of(windows, snapshot)
    return expect_of(_embedded(windows, snapshot, frame), windows.values.shape, snapshot, frame)


def expect_of(
    parts: Iterable[tuple[Ints, Embedded]], shape: tuple[int, ...], snapshot: Snapshot, frame: Frame
) -> Expectation:
    """For windows of this shape, from their embedded `parts`, each with its rows."""
    expected, low, high, typical = np.full((4, *shape), np.nan)
    steps = slice(shape[1] - frame.axis.length, None)
    for rows, part in parts:
        unit, family = part.scaled.unit[:, None], distribution(part.family.distribution)
        with np.errstate(all="ignore"):
            bounds = [family.quantile(np.asarray(share), part.theta) for share in (BAND, 1 - BAND)]
            expected[rows, steps] = part.centre * unit
            low[rows, steps] = np.minimum(bounds[0], part.centre) * unit
            high[rows, steps] = np.maximum(bounds[1], part.centre) * unit
            if snapshot.members:
                typical[rows, steps] = _typical(part, snapshot, frame) * unit
    return Expectation(*(np.where(np.isfinite(each), each, np.nan) for each in (expected, low, high, typical)))


def diagnose(windows: Windows, snapshot: Snapshot) -> Diagnosis:
    """Each window's family, quantile residuals and fitted scale and shape."""
    frame = frame_of(windows, snapshot)
    names: list[str | None] = [None] * len(windows.keys)
    residuals, scale, shape = np.full((3, *windows.values.shape), np.nan)
    steps = slice(windows.length - frame.axis.length, None)
    for rows, part in _embedded(windows, snapshot, frame):
        values = np.where(part.scaled.closed, np.nan, floored(part.scaled, frame.axis))
        residuals[rows, steps] = quantile_residuals(values, part.family.distribution, part.theta)
        for target, fitted in zip((scale, shape), part.theta[1:], strict=False):
            target[rows, steps] = fitted
        if is_additive(part.family.distribution):
            scale[rows] *= part.scaled.unit[:, None]
        for row in rows:
            names[row] = family_name(part.family)
    return Diagnosis(tuple(names), residuals, scale, shape)


def _embedded(windows: Windows, snapshot: Snapshot, frame: Frame) -> Iterator[tuple[Ints, Embedded]]:
    values = frame.cut(windows.values)
    scorable = np.flatnonzero([status == "scored" for status in statuses(values, frame, windows.length)])
    for part in embed(values[scorable], snapshot.families, frame):
        yield scorable[part.rows], part


def _typical(part: Embedded, snapshot: Snapshot, frame: Frame) -> Floats:
    """The first waves of the seasons of each window's group, at the window's own level."""
    groups = [
        snapshot.members[index].group for index in weigh(part.features(snapshot.habits), snapshot.members).nearest
    ]
    centres = np.array([snapshot.members[group].centre for group in groups])
    seasons = [
        centres[:, ALL.columns(name)] @ waves(period, HARMONICS, frame.axis)
        for name, period in zip(("short season", "long season"), frame.periods, strict=False)
    ]
    level = mean(part.centre, part.usual)[:, None]
    if is_additive(part.family.distribution):
        return level + sum(seasons, np.zeros_like(part.centre))
    return level * np.prod([np.ones_like(part.centre), *(np.maximum(1 + each, 0) for each in seasons)], axis=0)
