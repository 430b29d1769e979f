"""The changes found in a batch of windows, as a table with one row a window."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.features.blocks import CHANGES
from gaws_stream.detector.yardsticks import CHANCE


@dataclass(frozen=True)
class Findings:
    """All arrays are (n, F). Each finding belongs to a change `block` and covers the steps from `start` up to `stop`.

    `strength` is in standard errors of the series' own past. `size` is how large the change surely is, in terms that
    all series share: for a change of level, a log ratio.
    """

    block: Ints
    strength: Floats
    size: Floats
    start: Ints
    stop: Ints

    @classmethod
    def of(cls, block: Ints, strength: Floats, start: Ints, stop: Ints) -> "Findings":
        """Until they are measured in their own terms, the sizes follow the strengths."""
        return cls(block, strength, np.log(np.maximum(strength / CHANCE, 1)), start, stop)

    @classmethod
    def one(cls, block: Ints | int, strength: Floats, start: Ints, stop: Ints) -> "Findings":
        """One finding a row, from arrays (n,)."""
        return cls.of(np.broadcast_to(block, strength.shape)[:, None], strength[:, None], start[:, None], stop[:, None])

    @classmethod
    def joined(cls, parts: Sequence["Findings"]) -> "Findings":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts], axis=1) for field in fields(cls)))

    def take(self, rows: Ints | Mask) -> "Findings":
        return Findings(*(getattr(self, field.name)[rows] for field in fields(self)))

    def by_block(self, strength: Floats) -> Floats:
        """The greatest of `strength` (n, F) in each change block: (n, change blocks)."""
        mine = self.block[:, :, None] == np.arange(len(CHANGES))
        return np.where(mine, strength[:, :, None], CHANCE).max(axis=1, initial=CHANCE)

    def largest(self, blocks: tuple[int, ...]) -> Floats:
        """The size of each row's largest finding in these blocks, and the step at which it happened: (2, n)."""
        # Among few events, a vast ratio can lie within its standard error.
        size = np.where(np.isin(self.block, blocks) & (self.strength > 1), self.size, 0.0)
        rows, pick = np.arange(len(size)), size.argmax(axis=1)
        return np.array([size[rows, pick], np.where(self.start > 0, self.start, self.stop)[rows, pick]])
