"""Whether a fleet's input is at rest, flowing, or a backfill. Times are seconds on any steady clock."""

from collections.abc import Iterable
from math import inf

# Live input touches a step or two at a time. So many at once are history being loaded.
BACKFILL_STEPS = 24
# Half-loaded windows would raise false incidents, but an endless backfill must not blind us to the real ones.
BACKFILL_PATIENCE = 120.0


class Activity:
    def __init__(self, idle_after: float, step: int) -> None:
        self._idle_after = idle_after
        self._live_steps = BACKFILL_STEPS + idle_after / step
        self._touched: dict[int, float] = {}
        self._backfill_began: float | None = None
        # When the last point came, and whether more are to be expected: it was recent, and no part of a backfill.
        self.heard_at, self.live = -inf, False

    def note(self, steps: Iterable[int], now: float, *, recent: bool = False) -> None:
        self._expire(now)
        self._touched.update(dict.fromkeys(steps, now))
        if self._backfill_began is None and len(self._touched) > self._live_steps:
            self._backfill_began = now
        self.heard_at, self.live = max(self.heard_at, now), (self.live or recent) and not self.backfilling(now)

    def idle(self, now: float) -> bool:
        self._expire(now)
        return not self._touched

    def backfilling(self, now: float) -> bool:
        self._expire(now)
        return self._backfill_began is not None and now - self._backfill_began < BACKFILL_PATIENCE

    def changes_at(self) -> float:
        """The soonest that an answer can change, without more points."""
        return min(self._touched.values(), default=inf) + self._idle_after

    def _expire(self, now: float) -> None:
        self._touched = {step: at for step, at in self._touched.items() if now - at < self._idle_after}
        if len(self._touched) <= self._live_steps:
            self._backfill_began = None
