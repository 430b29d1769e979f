"""Live points that can wait. Work costs by the visit to a fleet, not by the point, so fleets are visited seldom."""

from math import ceil, inf

from gaws_stream.services.scorer.work import Now
from gaws_stream.streaming.live.arrivals import LATEST_SECONDS
from gaws_stream.streaming.points import NANOSECONDS, Points

# However long the tick, points wait no longer than this.
LONGEST_WAIT = 60
# A constant fleet is worked through at whole multiples of this, and at once if a key changes or misses so many ticks.
NAP_SECONDS, MISSED_TICKS = 600, 2
# Where there are more fleets than this for each second of a tick, several ticks are worked through at once. A longer
# round would let scores grow stale.
VISITS_A_SECOND, LONGEST_ROUND = 10, 30


def round_of(tick: int, fleets: int) -> int:
    """The seconds from one working through of a live fleet to the next: whole ticks, the same in every partition."""
    return tick * max(min(ceil(fleets / VISITS_A_SECOND / tick), LONGEST_ROUND // tick), 1)


class Intray:
    """No tick closes before the wall clock does, so until then nothing needs its points.

    While a fleet `naps`, nothing needs the points that repeat their key's value either.
    """

    def __init__(self) -> None:
        self.parts: list[Points] = []
        # On the wall clock.
        self.held_until, self.emptied_at = inf, -inf
        self._values: dict[str, float] | None = None
        self._heard: dict[str, float] = {}
        self._patience = self._check_at = inf

    @property
    def naps(self) -> bool:
        return self._values is not None

    def hold(self, points: Points, period: int, followed: int, now: Now) -> bool:
        """Keeps them if they can wait for the end of the `period`. Ticks have been judged until `followed`."""
        times = points.data["time"]
        oldest, began = int(times[0] if len(times) == 1 else times.min()) // NANOSECONDS, now.wall // period * period
        if self.naps and not (oldest >= now.wall - LATEST_SECONDS and self._repeat(points, now)):
            self._end_nap()
        if self.naps:
            until = (now.wall // NAP_SECONDS + 1) * NAP_SECONDS
        elif oldest >= began or (followed >= began and oldest >= now.wall - LATEST_SECONDS):
            until = min(began + period, now.wall + LONGEST_WAIT)
        else:
            return False
        self.parts.append(points)
        self.held_until = min(self.held_until, until)
        return True

    def empty(self, now: Now) -> list[Points]:
        """A fold may empty it early, so `held_until` stays until it has passed."""
        parts, self.parts, self.emptied_at = self.parts, [], now.wall
        return parts

    def is_over(self, now: Now) -> bool:
        """Says so once."""
        over = now.wall >= self.held_until
        self.held_until = inf if over else self.held_until
        return over

    def nap(self, latest: Points | None, tick: int, now: Now) -> None:
        """`latest` are the points from the end of some windows on, if those are constant."""
        self._values, self._heard, self._patience = {}, {}, MISSED_TICKS * tick
        self._check_at = now.wall + self._patience
        if not (latest and all(self._repeat(part, now, learn=True) for part in (latest, *self.parts))):
            self._end_nap()

    def is_due(self, wall: float) -> bool:
        if wall >= self._check_at:
            self._check_at = min(self._heard.values()) + self._patience
            if wall >= self._check_at:
                self._end_nap()
        return wall >= self.held_until

    def _repeat(self, points: Points, now: Now, *, learn: bool = False) -> bool:
        assert self._values is not None
        known, keys = self._values, points.keys
        self._heard.update(dict.fromkeys(keys, now.wall))
        pairs = zip(points.data["row"].tolist(), points.data["value"].tolist(), strict=True)
        if learn:
            return all(known.setdefault(keys[row], value) == value for row, value in pairs)
        return all(known.get(keys[row]) == value for row, value in pairs)

    def _end_nap(self) -> None:
        if self._values:
            self.held_until = -inf
        self._values, self._heard, self._check_at = None, {}, inf
