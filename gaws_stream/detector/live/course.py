"""What `follow` saw in some ticks, to be asked about one key at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gaws_stream.detector.arrays import Floats, Mask
from gaws_stream.detector.live import residuals
from gaws_stream.detector.live.alternatives import Alternative
from gaws_stream.detector.live.schedule import Cadence
from gaws_stream.detector.live.state import EXPECTED, OBSERVED, STEP_TAIL, TICK_TAIL, Expectations
from gaws_stream.detector.peers import Moves
from gaws_stream.detector.results import Direction
from gaws_stream.detector.yardsticks import GRACE

Found = dict[int, dict[int, list[Alternative]]]


class Reading(NamedTuple):
    """One tick of one key, ending `at`. `rise` and `fall` are its residuals, in the usual peaks of a single tick.

    `reach` is what `fall` would be after a fall by a log ratio of 1, and `shift` is the tick's own log ratio.
    """

    at: int
    seen: bool = False
    repeated: bool = False
    rise: float = 0.0
    fall: float = 0.0
    reach: float = 0.0
    shift: float = 0.0
    expected: float = 0.0
    alternatives: Sequence[Alternative] = ()

    def calm(self, direction: Direction, shift: float, height: float) -> float:
        """The log-likelihood ratio of "as expected" to a change of level. A closed shop cannot show a fall."""
        # However large the departure was, a tick is like it from one usual peak on.
        size = min(height, GRACE, GRACE if direction == "up" else self.reach * abs(shift))
        # That peak lies about two standard deviations out.
        return 2**2 * size * (size / 2 - (self.rise if direction == "up" else self.fall))


@dataclass(frozen=True)
class Past:
    """One key's latest ticks or steps, of `stride` seconds, the last of which ends at `end`. Arrays are (T,).

    `z` (2, T) holds the residuals. The others are in the series' own units, and `unit` is its level.
    """

    end: int
    stride: int
    z: Floats
    observed: Floats
    expected: Floats
    low: Floats
    high: Floats
    unit: float
    signed: bool


@dataclass(frozen=True)
class Course:
    """`found[key][tick]` lists the alternatives that beat "as expected". The lines are tails, with these ticks."""

    start: int
    cadence: Cadence
    expectations: Expectations
    found: Found
    fresh: Floats
    fine: Floats
    coarse: Floats
    scale: Floats
    repeated: Mask
    held: Floats
    moves: Moves

    def readings(self, row: int, first: int = 0) -> list[Reading]:
        known, lines, found = self.expectations, self.fresh[..., row], self.found.get(row, {})
        peaks, cushion = known.tick_peaks[0, :, row, None], known.cushion[:, row]
        level = np.where(known.signed[row], 1, np.maximum(lines[EXPECTED], 0))
        reach = np.nan_to_num(
            residuals.slopes(lines[EXPECTED], cushion) * level / self.scale[..., row] / known.grain[row] / peaks
        )[residuals.FALL]
        shift = np.nan_to_num(residuals.log_ratios(lines[OBSERVED], lines[EXPECTED], known.signed[row], cushion))
        shift = np.arcsinh(shift) if known.signed[row] else shift
        columns = ~np.isnan(lines[OBSERVED]), self.repeated[:, row], *(lines[:2] / peaks), reach, shift, lines[EXPECTED]
        ticks = enumerate(zip(*(each[first:].tolist() for each in columns), strict=True), first)
        return [Reading._make((self.end_of(tick), *numbers, found.get(tick, ()))) for tick, numbers in ticks]

    def end_of(self, tick: int) -> int:
        return self.start + (tick + 1) * self.cadence.tick

    def tick_of(self, end: int) -> int:
        return (end - self.start) // self.cadence.tick - 1

    def past(self, row: int, at: int, coarse: bool) -> Past:
        """What the track held after the tick that ends `at`."""
        known, cadence, end = self.expectations, self.cadence, self.end_of(self.fresh.shape[1] - 1)
        if coarse or cadence.ticks_a_step == 1:
            lines, stride, length, peaks = self.coarse, cadence.step, STEP_TAIL, known.step_peaks
        else:
            lines, stride, length, peaks = self.fine, cadence.tick, TICK_TAIL, known.tick_peaks
        grain = known.grain[row] if stride < cadence.step else 1
        stop = lines.shape[1] - (end // stride - at // stride)
        lines = lines[:, stop - length : stop, row].astype(np.float64)
        cushion, unit = known.cushion[:, row], float(known.unit[row])
        far = residuals.unsoftened(peaks[0, :, row]) * known.scale[..., row].mean(axis=1) * grain
        high, low = (
            residuals.unscaled(residuals.scaled(lines[EXPECTED], cushion, side) + far[side], cushion, side)
            for side in (residuals.RISE, residuals.FALL)
        )
        low = low if known.signed[row] else np.maximum(low, np.minimum(lines[EXPECTED], 0))
        with np.errstate(over="ignore"):
            drawn = ((each + known.bias[row]) * unit for each in (lines[OBSERVED], lines[EXPECTED], low, high))
            observed, expected, low, high = drawn
        return Past(
            at // stride * stride, stride, lines[:2], observed, expected, low, high, unit, bool(known.signed[row])
        )
