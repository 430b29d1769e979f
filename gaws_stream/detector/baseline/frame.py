"""The stretch of time that windows are judged on, and which of them hold enough to be judged."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints
from gaws_stream.detector.results import Status
from gaws_stream.detector.snapshot import Movement, Snapshot
from gaws_stream.detector.windows import Windows
from gaws_stream.detector.yardsticks import MIN_POINTS, SOME
from gaws_stream.errors import InputError
from gaws_stream.gamlss import Axis

# A window too short for MIN_POINTS may lack a fair part of its steps instead, but has no fewer points than these.
FEWEST_POINTS = 8


@dataclass(frozen=True)
class Frame:
    """The steps since the fleet's data began, the seasons in use, and the fleet's movement on those steps."""

    axis: Axis
    periods: tuple[int, ...]
    movement: Movement

    def time(self, step: int) -> int:
        """The epoch second at which a step starts."""
        return self.axis.end - (self.axis.length - step) * self.axis.step

    def cut(self, values: Floats) -> Floats:
        """The windows' values on these steps, with NaN for all that is not a finite number."""
        recent = values[:, values.shape[1] - self.axis.length :]
        return np.where(np.isfinite(recent), recent, np.nan)


def frame_of(windows: Windows, snapshot: Snapshot) -> Frame:
    """Steps from before the fleet's data began are left out, so that the length of an unfilled window does not show."""
    if windows.step != snapshot.step:
        raise InputError(f"the windows have a step of {windows.step} s, and the snapshot of {snapshot.step} s")
    span = len(snapshot.movement.shift) + (windows.end - snapshot.end) // windows.step
    axis = Axis(windows.end, windows.step, max(min(span, windows.length), 1), snapshot.settings.timezone)
    return Frame(axis, snapshot.periods, aligned(snapshot.movement, axis))


def ages(values: Floats) -> Ints:
    """The steps from each row's first point to the end: (n, T) -> (n,)."""
    return np.logical_or.accumulate(np.isfinite(values), axis=1).sum(axis=1)


def statuses(values: Floats, frame: Frame, window_length: int) -> list[Status]:
    """A key warms up until it can show the shortest season twice, and is too sparse if it then lacks points."""
    needed = max(min(MIN_POINTS, int((1 - SOME) * window_length)), FEWEST_POINTS)
    cycles = 2 * frame.periods[0] // frame.axis.step if frame.periods else 0
    grown = max(needed, min(cycles, int((1 - SOME) * frame.axis.length)))
    observed = np.isfinite(values).sum(axis=1)
    age = np.where(observed > 0, ages(values), frame.axis.length)
    young = age < min(grown, window_length)
    return [
        "warming_up" if is_young else "scored" if count >= needed else "too_sparse"
        for is_young, count in zip(young, observed, strict=True)
    ]


def aligned(movement: Movement, axis: Axis) -> Movement:
    """The movement on another axis. The fleet is taken to be calm before it, and to stay as it was after it.

    Its level has seasons, and is unknown on both sides.
    """
    known = len(movement.shift)
    index = np.arange(axis.length) + (axis.end - movement.end) // axis.step + known - axis.length
    level = None if movement.level is None else np.pad(movement.level, 1).take(index + 1, mode="clip")
    index = np.clip(index + 1, 0, known)
    shift, unrest, presence = (
        np.concatenate([[calm], values])[index]
        for calm, values in ((0.0, movement.shift), (1.0, movement.unrest), (1.0, movement.presence))
    )
    return Movement(axis.end, shift, unrest, presence, level)
