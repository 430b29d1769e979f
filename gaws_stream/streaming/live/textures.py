"""What each key does between the ticks of its steps, kept for blocks of steps so that points are read once."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.live import TEXTURE_ROWS, Cadence, of_spell, texture_of
from gaws_stream.streaming.grid import Grid, to_steps
from gaws_stream.streaming.live.ticks import tick_values
from gaws_stream.streaming.points import Points

# The latest so many spells are looked at: by default, a week.
SPELLS = 7


class Textures:
    """A block is the steps from one regular review to the next."""

    def __init__(self, grid: Grid) -> None:
        self.cadence = Cadence(grid.step, grid.step, grid.length)
        self._grid = grid
        self._blocks: dict[int, tuple[dict[str, int], Floats]] = {}

    def changed(self, steps: Iterable[int]) -> None:
        for step in steps if self._blocks else ():
            self._blocks.pop(step // self.cadence.horizon, None)

    def learn(self, cadence: Cadence, end: int, read: Callable[[range], Points]) -> Iterator[None]:
        """What is lacking for windows that end then, from the points of some steps. It pauses after each block."""
        held, self.cadence = self._blocks if cadence == self.cadence else {}, cadence
        wanted, size = self._wanted(end), cadence.horizon
        self._blocks = {number: block for number, block in held.items() if number in wanted}
        for number in wanted:
            if number not in self._blocks:
                self._learn(
                    range(number * size, (number + 1) * size), read(range(number * size - 1, (number + 1) * size))
                )
                yield

    def _learn(self, steps: range, points: Points) -> None:
        """`points` include those of the step before."""
        rows, step = {key: row for row, key in enumerate(points.keys)}, self._grid.step
        if not rows:
            self._blocks[steps.start // len(steps)] = {}, np.empty((TEXTURE_ROWS, 0))
            return
        ticks = tick_values(points, rows, self._grid, self.cadence.tick, steps.start * step, steps.stop * step)
        # A mean or a sum is that of its ticks, and sorting the points again would cost more than all the rest.
        values = (
            to_steps(points, self._grid, steps.start, len(steps)) if self._grid.combine in ("max", "last") else None
        )
        with np.errstate(all="ignore"):
            texture = of_spell(texture_of(ticks.T.reshape(len(rows), len(steps), -1), values))
        self._blocks[steps.start // len(steps)] = rows, texture

    def of(self, keys: Sequence[str], end: int) -> Floats | None:
        """(rows, spells, keys), or None where a tick is a step."""
        if self.cadence.ticks_a_step == 1:
            return None
        wanted, size = self._wanted(end), self.cadence.spell // self.cadence.horizon
        blocks = np.full((TEXTURE_ROWS, max(len(wanted) // size, 1) * size, len(keys)), np.nan)
        for place, number in zip(range(blocks.shape[1]), reversed(wanted), strict=False):
            rows, texture = self._blocks[number]
            columns = np.array([rows.get(key, -1) for key in keys], dtype=np.intp)
            blocks[:, place, columns >= 0] = texture[:, columns[columns >= 0]]
        with np.errstate(all="ignore"):
            return np.stack([of_spell(each) for each in np.split(blocks, blocks.shape[1] // size, axis=1)], axis=1)

    def _wanted(self, end: int) -> range:
        cadence, last = self.cadence, end // self.cadence.step
        first = last - min(cadence.length, SPELLS * cadence.spell + cadence.horizon - 1)
        return range(-(-first // cadence.horizon), last // cadence.horizon) if cadence.ticks_a_step > 1 else range(0)
