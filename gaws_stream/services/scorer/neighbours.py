"""A few windows cost nearly as much to score as fifty, so the partitions of one scorer score a small fleet together."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice
from weakref import WeakValueDictionary

import numpy as np

from gaws_stream.detector import Scores, Snapshot, Windows, score
from gaws_stream.streaming.buffer import WindowBuffer

# A part of a fleet with more cells gains little from company.
SMALL_CELLS = 20_000


@dataclass
class Share:
    """One partition's part of a fleet, the last snapshot that it met, and what was scored `ahead` of its asking."""

    buffer: WindowBuffer
    snapshot: str | None = None
    ahead: tuple[Windows, Scores] | None = None


class Neighbours:
    """A window's score depends only on it and the snapshot, so this changes the cost and nothing else."""

    def __init__(self) -> None:
        # A partition that has gone to another scorer leaves by itself.
        self._shares = defaultdict[str, WeakValueDictionary[int, Share]](WeakValueDictionary)

    def join(self, partition: int, buffer: WindowBuffer) -> Share:
        self._shares[buffer.fleet][partition] = share = Share(buffer)
        return share

    def score(self, share: Share, windows: Windows, snapshot: Snapshot) -> Scores:
        ahead, share.ahead, share.snapshot = share.ahead, None, snapshot.id
        if ahead and ahead[1].snapshot == snapshot.id and _are_same(ahead[0], windows):
            return ahead[1]
        others = [
            other
            for other in self._shares[windows.fleet].values()
            if other.snapshot != snapshot.id
            and other.buffer.end == share.buffer.end
            and 0 < len(other.buffer.rows) * windows.length <= SMALL_CELLS
        ]
        parts = [windows, *(other.buffer.windows(list(other.buffer.rows)) for other in others)]
        keys = tuple(key for part in parts for key in part.keys)
        scores = score(replace(windows, keys=keys, values=np.concatenate([part.values for part in parts])), snapshot)
        rows = iter(scores.rows)
        own, *theirs = (replace(scores, rows=tuple(islice(rows, len(part.keys)))) for part in parts)
        for other, part, scored in zip(others, parts[1:], theirs, strict=True):
            other.snapshot, other.ahead = snapshot.id, (part, scored)
        return own


def _are_same(one: Windows, other: Windows) -> bool:
    return (one.keys, one.end) == (other.keys, other.end) and np.array_equal(one.values, other.values, equal_nan=True)
