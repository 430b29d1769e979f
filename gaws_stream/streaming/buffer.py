"""A fleet's windows in memory, as one ring of steps with a row for each key."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np
from numpy.typing import NDArray

from gaws_stream.detector.windows import Windows
from gaws_stream.streaming.grid import Grid, fill_missing, to_steps
from gaws_stream.streaming.points import NANOSECONDS, Points

_NEVER = -(1 << 62)
_GROWTH = 1.25


class WindowBuffer:
    """Holds the steps from `end - length` to `end`.

    It is a cache of the stored points: a step that has gained points, or has just entered the window, is `stale` until
    it is given to `fill`. A key is due from when its window changes until it is marked as scored.
    """

    def __init__(self, fleet: str, grid: Grid) -> None:
        self.fleet = fleet
        self.grid = grid
        self.end: int | None = None
        self.stale: set[int] = set()
        self.rows: dict[str, int] = {}
        self._free: list[int] = []
        self._values = np.empty((0, grid.length))
        self._newest = np.empty(0, dtype=np.int64)
        self._due = np.empty(0, dtype=bool)

    def note(self, points: Points) -> None:
        """Learn of the points' keys, and of the steps that they change."""
        self.admit(points)
        if self.end is not None:
            steps = points.steps(self.grid.step)
            # A counter's reading also bears on the step after its own.
            touched = np.unique(steps[steps < self.end])
            self.stale.update(step for step in np.union1d(touched, touched + 1).tolist() if step in self._span())

    def admit(self, points: Points) -> None:
        """Learn of the points' keys alone."""
        rows = self._rows_of(points.keys)
        np.maximum.at(self._newest, rows[points.data["row"]], points.data["time"] // NANOSECONDS)

    def copy(self) -> "WindowBuffer":
        return deepcopy(self)

    def move_to(self, end: int) -> None:
        kept = range(0) if self.end is None else self._span()
        self.end = end
        entering = [step for step in self._span() if step not in kept]
        self.stale = {step for step in self.stale if step in self._span()}.union(entering)
        self._values[:, np.array(entering, dtype=np.intp) % self.grid.length] = np.nan
        self.mark_all_due()

    def fill(self, steps: range, points: Points) -> bool:
        """Compute some steps from all of their points and those of the step before. True if a window changed."""
        self.stale.difference_update(steps)
        known = np.array([self.rows.get(key, -1) for key in points.keys], dtype=np.intp)
        fresh = to_steps(points, self.grid, steps.start, len(steps))[known >= 0]
        rows = known[known >= 0]
        cells = np.ix_(rows, np.arange(steps.start, steps.stop) % self.grid.length)
        held = self._values[cells]
        changed = ((fresh != held) & ~(np.isnan(fresh) & np.isnan(held))).any(axis=1)
        self._values[cells] = fresh
        self._due[rows[changed]] = True
        return bool(changed.any())

    def forget_before(self, step: int) -> list[str]:
        """Drop the keys that have no point in this step or a later one."""
        departed = self._keys_where(self._newest < step * self.grid.step)
        for key in departed:
            row = self.rows.pop(key)
            self._newest[row], self._due[row], self._values[row] = _NEVER, False, np.nan
            self._free.append(row)
        return departed

    def newest_steps(self) -> dict[int, int]:
        """How many keys have their newest point in each step."""
        steps, counts = np.unique(self.newest() // self.grid.step, return_counts=True)
        return dict(zip(steps.tolist(), counts.tolist(), strict=True))

    def newest(self, keys: Sequence[str] | None = None) -> NDArray[np.int64]:
        """The epoch second of the newest point of these keys, or of all. It is long ago for a key that is not here."""
        if keys is None:
            return self._newest[self._newest != _NEVER]
        rows = np.fromiter((self.rows.get(key, -1) for key in keys), dtype=np.intp, count=len(keys))
        return np.append(self._newest, _NEVER)[rows]

    def keys_with_values(self) -> list[str]:
        return sorted(self._keys_where(np.count_nonzero(~np.isnan(self._values), axis=1) > 0))

    def is_constant(self) -> bool:
        """Whether each window holds one value."""
        values = self._values[list(self.rows.values())]
        return bool((np.fmin.reduce(values, axis=1) == np.fmax.reduce(values, axis=1)).all())

    def observed(self, end: int | None = None) -> NDArray[np.int64]:
        """The values that it holds for each step of the window that ends before this step, or of its own."""
        span = self._span()
        steps = np.arange(-len(span), 0) + (span.stop if end is None else end)
        counts = (~np.isnan(self._values)).sum(axis=0)[steps % len(span)]
        return np.where((steps >= span.start) & (steps < span.stop), counts, 0)

    def windows(self, keys: Sequence[str], population: int | None = None) -> Windows:
        span = self._span()
        values = np.roll(self._values[[self.rows[key] for key in keys]], -(span.start % len(span)), axis=1)
        step = self.grid.step
        return Windows(self.fleet, tuple(keys), fill_missing(values, self.grid), span.stop * step, step, population)

    def bounds(self) -> tuple[int, int]:
        """The windows' start and end, in epoch seconds."""
        span = self._span()
        return span.start * self.grid.step, span.stop * self.grid.step

    def mark_all_due(self) -> None:
        self._due = self._newest != _NEVER

    def has_due(self) -> bool:
        return bool(self._due.any())

    def take_due(self) -> list[str]:
        due = self._keys_where(self._due)
        self._due[:] = False
        return due

    def _span(self) -> range:
        assert self.end is not None, "the fleet has no clock yet"
        return range(self.end - self.grid.length, self.end)

    def _keys_where(self, chosen: NDArray[np.bool_]) -> list[str]:
        flags = chosen.tolist()
        return [key for key, row in self.rows.items() if flags[row]]

    def _rows_of(self, keys: Sequence[str]) -> NDArray[np.intp]:
        try:
            return np.fromiter(map(self.rows.__getitem__, keys), dtype=np.intp, count=len(keys))
        except KeyError:
            self._admit([key for key in keys if key not in self.rows])
            return self._rows_of(keys)

    def _admit(self, keys: list[str]) -> None:
        if len(keys) > len(self._free):
            held = len(self._newest)
            extra = max(len(keys) - len(self._free), int(held * (_GROWTH - 1)))
            self._values = np.vstack([self._values, np.full((extra, self.grid.length), np.nan)])
            self._newest = np.append(self._newest, np.full(extra, _NEVER))
            self._due = np.append(self._due, np.zeros(extra, dtype=bool))
            self._free.extend(range(held, held + extra))
        rows = [self._free.pop() for _ in keys]
        self.rows.update(zip(keys, rows, strict=True))
        self._values[rows] = np.nan
        self._due[rows] = True
