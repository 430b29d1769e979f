"""A few windows cost nearly as much to score as fifty, so the partitions of one scorer score a small fleet together."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice
from weakref import WeakValueDictionary

import numpy as np

from gaws_stream.detector import Scores, Snapshot, Windows, score
from gaws_stream.detector.arrays import Ints
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.live.arrivals import Lateness

# A part of a fleet with more cells gains little from company.
SMALL_CELLS = 20_000


@dataclass
class Share:
    """One partition's part of a fleet, the last snapshot that it met, and what was scored `ahead` of its asking.

    It has a `lateness` only while points flow.
    """

    buffer: WindowBuffer
    snapshot: str | None = None
    ahead: tuple[Windows, Ints, Scores] | None = None
    lateness: Lateness | None = None

    def lateness_of(self, windows: Windows) -> Ints:
        if self.lateness is None:
            return np.zeros(len(windows.keys), np.int64)
        return self.lateness.of({key: row for row, key in enumerate(windows.keys)})


class Neighbours:
    """A window's score does not depend on its company, so this changes the cost and nothing else."""

    def __init__(self) -> None:
        # A partition that has gone to another scorer leaves by itself.
        self._shares = defaultdict[str, WeakValueDictionary[int, Share]](WeakValueDictionary)

    def join(self, partition: int, buffer: WindowBuffer) -> Share:
        self._shares[buffer.fleet][partition] = share = Share(buffer)
        return share

    def score(self, share: Share, windows: Windows, snapshot: Snapshot) -> Scores:
        ahead, share.ahead, share.snapshot = share.ahead, None, snapshot.id
        lateness = share.lateness_of(windows)
        if ahead and ahead[2].snapshot == snapshot.id and _are_same(ahead[0], windows) and (ahead[1] == lateness).all():
            return ahead[2]
        others = [
            other
            for other in self._shares[windows.fleet].values()
            if other.snapshot != snapshot.id
            and other.buffer.end == share.buffer.end
            and 0 < len(other.buffer.rows) * windows.length <= SMALL_CELLS
        ]
        parts = [windows, *(other.buffer.windows(list(other.buffer.rows)) for other in others)]
        keys = tuple(key for part in parts for key in part.keys)
        late = [other.lateness_of(part) for other, part in zip(others, parts[1:], strict=True)]
        values = np.concatenate([part.values for part in parts])
        scores = score(replace(windows, keys=keys, values=values), snapshot, np.concatenate([lateness, *late]))
        rows = iter(scores.rows)
        own, *theirs = (replace(scores, rows=tuple(islice(rows, len(part.keys)))) for part in parts)
        for other, ahead in zip(others, zip(parts[1:], late, theirs, strict=True), strict=True):
            other.snapshot, other.ahead = snapshot.id, ahead
        return own


def _are_same(one: Windows, other: Windows) -> bool:
    return (one.keys, one.end) == (other.keys, other.end) and np.array_equal(one.values, other.values, equal_nan=True)
