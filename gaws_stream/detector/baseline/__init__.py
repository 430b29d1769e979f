"""What does this series usually do? Its kind of values, its seasons and its family's fit."""

from gaws_stream.detector.baseline.cycles import cycle_of
from gaws_stream.detector.baseline.families import choose_families, family_name
from gaws_stream.detector.baseline.fit import (
    Baseline,
    Residuals,
    floored,
    is_additive,
    own_schedule,
    quantile_residuals,
)
from gaws_stream.detector.baseline.frame import Frame, ages, frame_of, statuses
from gaws_stream.detector.baseline.glitches import glitches
from gaws_stream.detector.baseline.schedule import Schedule, closed_steps, schedule_of
from gaws_stream.detector.baseline.seasons import is_weekend, season_columns, season_name, usable_periods, waves
from gaws_stream.detector.baseline.values import COUNTS, FLOOR, NOISE_FLOOR, Scaled, least_noise, rescale, steadied

__all__ = [
    "COUNTS",
    "FLOOR",
    "NOISE_FLOOR",
    "Baseline",
    "Frame",
    "Residuals",
    "Scaled",
    "Schedule",
    "ages",
    "choose_families",
    "closed_steps",
    "cycle_of",
    "family_name",
    "floored",
    "frame_of",
    "glitches",
    "is_additive",
    "is_weekend",
    "least_noise",
    "own_schedule",
    "quantile_residuals",
    "rescale",
    "schedule_of",
    "season_columns",
    "season_name",
    "statuses",
    "steadied",
    "usable_periods",
    "waves",
]
