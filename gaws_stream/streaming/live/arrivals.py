"""How far each key has come, and how late it usually is. Times are epoch seconds, or seconds on a `steady` clock."""

from collections import deque
from collections.abc import Mapping, Sequence
from math import inf
from typing import Generic, TypeVar

import numpy as np

from gaws_stream.detector.arrays import Ints
from gaws_stream.streaming.live.reviews import Review
from gaws_stream.streaming.points import NANOSECONDS, Points

# A key that is later than this many ticks and seconds is not waited for, unless `lateness` says so.
LATEST_TICKS, LATEST_SECONDS = 6, 900

Value = TypeVar("Value")


def reached(newest: Ints, review: Review) -> Ints:
    """The end of the last tick in which each key, whose newest point is of this second, has no more to send."""
    return (newest + max(int(min(review.pace, review.tick)), 1)) // review.tick * review.tick


def _latest(tick: int) -> int:
    return max(LATEST_TICKS * tick, LATEST_SECONDS)


class Lateness:
    """What is learnt between two reviews holds until the second after them."""

    def __init__(self, given: float | None, known: Mapping[str, int]) -> None:
        self._given = given
        self._older, self.learnt = dict(known), dict[str, int]()

    def note(self, points: Points, before: Ints, closed: int, tick: int) -> None:
        """Each key's newest point was of the second `before`, and its fleet has `closed` its ticks until then."""
        rows, seconds = points.data["row"], points.data["time"] // NANOSECONDS
        late = (seconds < closed) & (seconds >= closed - _latest(tick) - tick) & (seconds > before[rows])
        if late.any():
            most = np.zeros(len(before), np.int64)
            np.maximum.at(most, rows[late], closed - seconds[late] // tick * tick + tick)
            for row in np.flatnonzero(most).tolist():
                self.learnt[points.keys[row]] = max(self.learnt.get(points.keys[row], 0), int(most[row]))

    def note_lags(self, keys: Sequence[str], newest: Ints, wall: float, tick: int) -> None:
        """For keys that are known to be sending, where no ticks are being closed that their points could miss."""
        lags = (int(wall) // tick - newest // tick) * tick
        for row in np.flatnonzero((lags > tick) & (lags <= _latest(tick))).tolist():
            self.learnt[keys[row]] = max(self.learnt.get(keys[row], 0), int(lags[row]))

    def renew(self) -> dict[str, int]:
        self._older, self.learnt = self.learnt, {}
        return self._older

    def of(self, rows: Mapping[str, int]) -> Ints:
        allowed = np.full(len(rows), int(self._given or 0))
        if self._given is None:
            for key in (self._older.keys() | self.learnt.keys()) & rows.keys():
                allowed[rows[key]] = max(self._older.get(key, 0), self.learnt.get(key, 0))
        return allowed


class Settling(Generic[Value]):
    """A value as it was a while ago. Points that were sent together have all arrived by then."""

    def __init__(self, seconds: float) -> None:
        self.settled: Value | None = None
        self._seconds = seconds
        self._waiting: deque[tuple[float, Value]] = deque()

    def note(self, value: Value, steady: float) -> None:
        self._waiting.append((steady, value))

    def settles_at(self) -> float:
        return self._waiting[0][0] + self._seconds if self._waiting else inf

    def settle(self, steady: float) -> None:
        while self._waiting and steady - self._waiting[0][0] >= self._seconds:
            self.settled = self._waiting.popleft()[1]
