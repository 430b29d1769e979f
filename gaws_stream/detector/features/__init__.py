"""What shape has this window? Its blocks, and its changes from its own past."""

from gaws_stream.detector.features.embedding import Embedded, embed, features_of
from gaws_stream.detector.features.habits import SIZES, discounted, labelled, learn_habits
from gaws_stream.detector.features.places import Life
from gaws_stream.detector.features.signals import (
    level_signal,
    roughness_signal,
    season_signal,
    surprises,
)
from gaws_stream.detector.features.silence import QUORUM, silences
from gaws_stream.detector.features.stretches import Stretches, hinge_sums, stretches

__all__ = [
    "QUORUM",
    "SIZES",
    "Embedded",
    "Life",
    "Stretches",
    "discounted",
    "embed",
    "features_of",
    "hinge_sums",
    "labelled",
    "learn_habits",
    "level_signal",
    "roughness_signal",
    "season_signal",
    "silences",
    "stretches",
    "surprises",
]
