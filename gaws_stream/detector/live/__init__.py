"""What is going wrong now? Expectations, tracks, and the weights of each tick."""

from gaws_stream.detector.live.alternatives import Alternative, Change
from gaws_stream.detector.live.course import Course, Past, Reading
from gaws_stream.detector.live.expectation import Fitted, foresee
from gaws_stream.detector.live.following import Ticks, departures, follow
from gaws_stream.detector.live.schedule import FEWEST_STEPS, Cadence
from gaws_stream.detector.live.state import Expectations, Tracks
from gaws_stream.detector.live.texture import TEXTURE_ROWS, of_spell, texture_of
from gaws_stream.detector.live.tuning import FLEET_GAP_SECONDS, FLEET_GAP_STEPS, RUNGS

__all__ = [
    "FEWEST_STEPS",
    "FLEET_GAP_SECONDS",
    "FLEET_GAP_STEPS",
    "RUNGS",
    "TEXTURE_ROWS",
    "Alternative",
    "Cadence",
    "Change",
    "Course",
    "Expectations",
    "Fitted",
    "Past",
    "Reading",
    "Ticks",
    "Tracks",
    "departures",
    "follow",
    "foresee",
    "of_spell",
    "texture_of",
]
