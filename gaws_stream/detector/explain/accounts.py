"""The account of one change in one window: its exact edges, its size, and the words for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Mask, between, mean
from gaws_stream.detector.baseline import Frame
from gaws_stream.detector.explain.wording import cycle, during, of_usual, span, when
from gaws_stream.detector.features import (
    Embedded,
    Life,
    hinge_sums,
    level_signal,
    roughness_signal,
    season_signal,
    surprises,
)
from gaws_stream.detector.features.blocks import CHANGES
from gaws_stream.detector.method import in_months
from gaws_stream.detector.results import Direction, Kind, Reason
from gaws_stream.detector.yardsticks import CEILING, FEW, MARKED, MOST, RUN, SLIGHT

# A stretch is two departures if the steps between them are this many nats back to normal.
LULL_NATS = 40.0


@dataclass
class Accounts:
    """Tells of the changes in a single embedded window."""

    window: Embedded
    frame: Frame

    def of(self, block: int, start: int, stop: int, set_aside: bool) -> list[Reason]:
        """The reasons for one finding: several where it spans separate departures, the latest first."""
        kind = CHANGES[block].kind
        if kind == "stuck":
            value = self._values[start] * self.window.scaled.unit[0]
            return [self._reason(kind, None, f"stuck at {value:.6g} {during(self.frame, start, stop)}", start, stop)]
        if kind == "spikes":
            # Until the next point, a spike cannot be told from the start of a rise.
            return [self._spike(start) if self._seen[stop:].any() else self._level(start, stop)]
        if kind == "level" and stop - start == 1 and in_months(self.frame.axis.step):
            return [self._level(start, stop)]
        if kind == "trend":
            return [self._ramp()]
        if kind == "season" and self._is_missed(start, stop):
            text = f"has missed its regular peak since {when(self.frame, start)}"
            return [self._reason(kind, "down", text, start, stop, self._ratio(start, start + 1))]
        window, edges = self.window, (np.array([start]), np.array([stop]))
        if kind == "level":
            signal = level_signal(
                window.residuals if set_aside else window.levelled, window.usual, window.scaled.rounding
            )
        elif kind == "spread":
            signal = roughness_signal(window.levelled, window.usual)
        else:
            signal = season_signal(window.levelled, window.usual, self.frame)
        start, stop = (int(edge[0]) for edge in signal.sharpen(*edges))
        if kind == "level":
            gain = signal.gain(between(*edges, self.frame.axis.length))[0]
            return [self._level(*piece) for piece in reversed(_pieces(gain, start, stop))]
        return [self._spread(start, stop) if kind == "spread" else self._season(start, stop)]

    @cached_property
    def _values(self) -> Floats:
        return self.window.scaled.values[0]

    @cached_property
    def _seen(self) -> Mask:
        return ~np.isnan(self._values)

    @cached_property
    def _expected(self) -> Floats:
        """The baseline's mean: its location, matched to the usual points."""
        centre, usual = self.window.centre[0], self.window.usual[0]
        if self.window.family.support == "real":
            return centre
        total = self._values[usual].sum()
        return np.maximum(centre * (total / max(centre[usual].sum(), TINY) if total > 0 else 1), TINY)

    @cached_property
    def _size(self) -> Floats:
        """What a change is a share of. A series that crosses zero has no level, only a size."""
        if self.window.family.support == "real":
            return np.full(len(self._values), max(np.abs(self._values[self.window.usual[0]]).mean(), 1 / CEILING))
        return self._expected

    def _ratio(self, start: int, stop: int) -> float:
        steps = start + np.flatnonzero(self._seen[start:stop])
        excess = (self._values[steps] - self._expected[steps]).sum()
        return float(np.clip(1 + excess / max(self._size[steps].sum(), TINY), -CEILING, CEILING))

    def _amount(self, ratio: float) -> str:
        if self.window.family.support != "real":
            return of_usual(max(ratio, 0))
        distance = abs(ratio - 1) * self._size[0] * self.window.scaled.unit[0]
        return f"{distance:.3g} {'above' if ratio > 1 else 'below'} its usual"

    def _is_missed(self, start: int, stop: int) -> bool:
        """Whether the stretch begins with a turn of a sharp habit, and all its turns fell short."""
        due = (self.window.schedule.habit[0] > 0) & self.window.levelled.present[0]
        return bool(due[start] and (self.window.levelled.z[0, start:stop][due[start:stop]] < 0).all())

    def _is_past(self, start: int, stop: int) -> bool:
        """Whether the stretch opens the window, and so is what the series did before a change."""
        return bool(Life.of(self._seen[None]).is_past(np.array([start]), np.array([stop]))[0])

    def _after(self, stop: int) -> tuple[int, int]:
        """A change that ended the opening stretch lasts until it fills half of the window, and is then the usual."""
        length = len(self._seen)
        return stop, min(stop + (length - int(self._seen.argmax())) // 2, length)

    def _spike(self, step: int) -> Reason:
        ratio = self._ratio(step, step + 1)
        return self._reason(
            "spikes", "up", f"spiked to {self._amount(ratio)} on {when(self.frame, step)}", step, step + 1, ratio
        )

    def _level(self, start: int, stop: int) -> Reason:
        ratio = self._ratio(start, stop)
        if self._is_past(start, stop):
            ratio = 2 - ratio if self.window.family.support == "real" else 1 / max(ratio, 1 / CEILING)
            text = f"level {_verb(ratio)} to {self._amount(ratio)} on {when(self.frame, stop)}, and has stayed there"
            return self._reason("level", _direction(ratio), text, *self._after(stop), ratio)
        text = (
            f"level {_verb(ratio)} to {self._amount(ratio)} {during(self.frame, start, stop)}{self._peers(start, stop)}"
        )
        return self._reason("level", _direction(ratio), text, start, stop, ratio)

    def _ramp(self) -> Reason:
        excess = np.nan_to_num((self._values - self._expected) / self._size)
        weight, stop = self.window.residuals.sensitivity**2, len(excess)
        total, information = (each[0] for each in hinge_sums(weight * excess, weight))
        slopes = total / np.maximum(information, TINY)
        start = int((slopes * np.abs(total)).argmax())
        ratio = float(np.clip(1 + slopes[start] * (stop - start), 1, CEILING))
        text = f"has been climbing since {when(self.frame, start)}, to {self._amount(ratio)}{self._peers(start, stop)}"
        return self._reason("trend", "up", text, start, stop, ratio)

    def _spread(self, start: int, stop: int) -> Reason:
        residuals = self.window.levelled
        noise = surprises(residuals.linear, residuals.present, self.window.usual)
        inside = between(np.array([start]), np.array([stop]), len(self._seen))
        sizes = [max(mean(noise, side * residuals.sensitivity**2)[0], TINY) for side in (inside, ~inside)]
        ratio, time = float(np.clip(sizes[0] / sizes[1], 1 / CEILING, CEILING)), during(self.frame, start, stop)
        if self._is_past(start, stop):
            ratio, time, (start, stop) = 1 / ratio, f"on {when(self.frame, stop)}", self._after(stop)
        return self._reason(
            "spread", _direction(ratio), f"noise {_verb(ratio)} to {of_usual(ratio)} {time}", start, stop, ratio
        )

    def _season(self, start: int, stop: int) -> Reason:
        period = self.frame.periods[0]
        steps = period // self.frame.axis.step
        inside = start + np.flatnonzero(self._seen[start:stop])
        observed = self._values[inside] - self._values[inside].mean()
        lags = np.unique(np.linspace(0, steps, 48, endpoint=False).astype(int))
        moved = self._expected[(inside - lags[:, None]) % len(self._expected)]
        moved -= moved.mean(axis=1, keepdims=True)
        match = moved @ observed / np.maximum(np.linalg.norm(moved, axis=1) * np.linalg.norm(observed), TINY)
        lag, past = int(lags[match.argmax()]), self._is_past(start, stop)
        swing = float(observed @ moved[0] / max(moved[0] @ moved[0], TINY))
        change = "changed"
        if moved[0].std() < SLIGHT / 2 * self._size[inside].mean():
            change = "flattened out" if past else "appeared"
        elif match.max() > MOST and 1 - match.max() ** 2 < MOST * (1 - max(match[0], 0) ** 2):
            way = "later" if (2 * lag <= steps) ^ past else "earlier"
            change = f"moved {span(min(lag, steps - lag) * self.frame.axis.step)} {way}"
        elif match[0] <= MOST and np.linalg.norm(observed) * np.exp(MARKED) < np.linalg.norm(moved[0]):
            change = "appeared" if past else "flattened out"
        elif match[0] > MOST and abs(np.log(swing)) > MARKED:
            swing = 1 / swing if past else swing
            change = f"{'grew' if swing > 1 else 'shrank'} to {of_usual(swing)} swing"
        time = f"on {when(self.frame, stop)}" if past else during(self.frame, start, stop)
        edges = self._after(stop) if past else (start, stop)
        return self._reason("season", None, f"{cycle(period)} pattern {change} {time}", *edges)

    def _peers(self, start: int, stop: int) -> str:
        shift = self.frame.movement.shift
        if not shift.any():
            return ""
        return ", while its peers held" if abs(shift[start:stop].mean()) < SLIGHT else ", net of its peers' own move"

    def _reason(
        self, kind: Kind, direction: Direction | None, text: str, start: int, stop: int, ratio: float | None = None
    ) -> Reason:
        """A change that reaches the last point lasts, even if the steps after that are still empty."""
        until = self.frame.time(stop) if self._seen[stop:].any() else self.frame.axis.end
        effect = None if ratio is None else round(abs(ratio - 1), 3)
        return Reason(kind, direction, text, self.frame.time(start), until, effect)


def _pieces(gain: Floats, start: int, stop: int) -> list[tuple[int, int]]:
    """Splits a stretch at its deepest lull, if that is clearly back to normal."""
    total = np.concatenate([[0], np.cumsum(gain[start:stop])])
    back = int((np.maximum.accumulate(total) - total).argmax())
    away = int(total[: back + 1].argmax())
    lull = gain[start + away : start + back]
    if len(lull) <= RUN or -lull.sum() < LULL_NATS or (lull < 0).mean() < 1 - 2 * FEW:
        return [(start, stop)]
    sides = (start, start + away), (start + back, stop)
    return [piece for side in sides if gain[slice(*side)].sum() > LULL_NATS / 2 for piece in _pieces(gain, *side)] or [
        (start, stop)
    ]


def _direction(ratio: float) -> Direction:
    return "up" if ratio > 1 else "down"


def _verb(ratio: float) -> str:
    return "rose" if ratio > 1 else "fell"
