"""Points of one fleet, as columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate, count, pairwise, starmap

import numpy as np
from numpy.typing import NDArray

NANOSECONDS = 1_000_000_000
# With so many more keys than points, sorting the points is quicker than a pass over the keys.
_FEW = 16

# `row` indexes the keys and `time` is in epoch nanoseconds. `source` tells apart the senders that share a key once a
# label is left out of it (0 where none is): each has its own counter. A NaN `value` only makes the key known.
POINT = np.dtype([("row", "<u4"), ("time", "<i8"), ("value", "<f8"), ("source", "<u4"), ("kind", "u1")])


def slices_of(sizes: Iterable[int]) -> Iterator[slice]:
    """Where each part lies, once parts of these sizes are laid end to end."""
    return starmap(slice, pairwise(accumulate(sizes, initial=0)))


class PointKind(IntEnum):
    GAUGE = 0
    CUMULATIVE = 1
    INCREMENT = 2
    # A key that also has one of these is a histogram's mean: each step is divided by them.
    CUMULATIVE_COUNT = 3
    INCREMENT_COUNT = 4


@dataclass(frozen=True)
class Points:
    """A set of points: neither their order nor a repeat changes the windows made from them."""

    keys: Sequence[str]
    data: NDArray[np.void]

    def __len__(self) -> int:
        return len(self.data)

    def steps(self, step: int) -> NDArray[np.int64]:
        """The number of each point's step, counted from the epoch in steps of `step` seconds."""
        return self.data["time"] // (step * NANOSECONDS)

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Points":
        """The chosen points, with only the keys that they use."""
        if isinstance(chosen, slice):
            data = self.data[chosen].copy()
        else:
            # Several times as fast as indexing, which copies field by field.
            data = self.data.take(np.flatnonzero(chosen) if chosen.dtype == bool else chosen)
        if len(data) * _FEW < len(self.keys):
            used, data["row"] = np.unique(data["row"], return_inverse=True)
        else:
            in_use = np.bincount(data["row"], minlength=len(self.keys)) > 0
            if in_use.all():
                return Points(self.keys, data)
            used, data["row"] = np.flatnonzero(in_use), (np.cumsum(in_use) - 1)[data["row"]]
        return Points([self.keys[row] for row in used.tolist()], data)

    def grouped(self, by: NDArray[np.int64]) -> dict[int, "Points"]:
        """`by` has a number for each point."""
        order = np.argsort(by, kind="stable")
        groups, starts = np.unique(by[order], return_index=True)
        return dict(zip(groups.tolist(), map(self.take, np.split(order, starts[1:])), strict=True))

    def distinct(self) -> "Points":
        """Each point once, sorted by row, kind, source, time and value."""
        data = self.data
        bits = data["value"].view("<u8")  # Unlike the floats, equal for two NaNs.
        data = data.take(np.lexsort((bits, data["time"], data["source"], data["kind"], data["row"])))
        fields = data["row"], data["kind"], data["source"], data["time"], data["value"].view("<u8")
        fresh = np.ones(len(data), dtype=bool)
        fresh[1:] = np.logical_or.reduce([field[1:] != field[:-1] for field in fields])
        return Points(self.keys, data.compress(fresh))

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """All the parts' points under one list of keys."""
        if len(parts) == 1:
            return parts[0]
        rows: defaultdict[str, int] = defaultdict(count().__next__)
        # As bytes, since numpy copies records field by field, and works out their common type for each part.
        data = np.frombuffer(bytearray().join([part.data.tobytes() for part in parts]), POINT)
        numbers, firsts, keys = list[int](), [], None
        for part in parts:
            # The steps of a fleet mostly have the same keys.
            if part.keys != keys:
                keys, first = part.keys, len(numbers)
                numbers += map(rows.__getitem__, keys)
            firsts.append(first)
        if len(data):
            data["row"] = np.array(numbers)[np.repeat(firsts, list(map(len, parts))) + data["row"]]
        return Points(list(rows), data)
