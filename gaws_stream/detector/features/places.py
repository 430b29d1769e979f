"""Which block a change belongs to, by what changed, for how long, and where in the window."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.features import blocks
from gaws_stream.detector.features.signals import LEVEL, SEASON
from gaws_stream.detector.yardsticks import BRIEF, FEW


@dataclass(frozen=True)
class Life:
    """Each row's first step with a point, and the step after its last: (n,) each."""

    first: Ints
    end: Ints

    @classmethod
    def of(cls, seen: Mask) -> "Life":
        return cls(seen.argmax(axis=1), seen.shape[1] - seen[:, ::-1].argmax(axis=1))

    def is_long(self, start: Ints, stop: Ints) -> Mask:
        """Whether a stretch is a regime and not an episode, so that a climb is a ramp and not a step."""
        return stop - start > np.maximum(FEW * (self.end - self.first), BRIEF)

    def is_past(self, start: Ints, stop: Ints) -> Mask:
        """Whether a stretch is the regime that opens the window. It tells of the opposite change at its end."""
        return (start <= self.first) & (stop < self.end) & self.is_long(start, stop)

    def block(self, kind: Ints | int, strength: Floats, start: Ints, stop: Ints) -> Ints:
        """The block of a signal's signed strength over a stretch."""
        brief, past = stop - start <= BRIEF, self.is_past(start, stop)
        up = (strength > 0) ^ past
        rise = np.where(brief, blocks.BRIEF_RISE, np.where(past | (stop >= self.end), blocks.STEP_UP, blocks.RISE))
        level = np.where(up, rise, np.where(brief, blocks.BRIEF_FALL, blocks.FALL))
        other = np.where(kind == SEASON, blocks.CHANGED_SEASON, np.where(up, blocks.ROUGHER, blocks.SMOOTHER))
        return np.where(kind == LEVEL, level, other)

    def shorter_side(self, start: Ints, stop: Ints, length: int) -> tuple[Ints, Ints]:
        """Of the two sides of a step, the shorter is the departure."""
        most = 2 * (np.minimum(stop, self.end) - np.maximum(start, self.first)) > self.end - self.first
        early, late = most & (start <= self.first), most & (stop >= self.end)
        return np.select([early, late], [stop, 0], start), np.select([early, late], [length, start], stop)
