"""The points of one partition in the table.

A batch is first stored as it came, which costs one write. Now and then this journal is folded into segments of one
fleet each, which can be read, and dropped, by step. Points are a set, so a crash or a replay that leaves one in two
places changes nothing.
"""

from collections.abc import Generator, Iterator

import msgspec

from gaws_stream.services.scorer.folded import FoldedPoints
from gaws_stream.services.scorer.segments import segments_of
from gaws_stream.services.scorer.work import Commit, Table, Work
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.points import Points
from gaws_stream.wire.packing import digest
from gaws_stream.wire.state import table_key, table_prefix

# Until they are folded, the journal's points are also held in memory. This bounds them.
FOLD_POINTS = 200_000
# Steps are recomputed in runs of about so many points, which bounds memory and the time between pauses.
POINTS_A_RUN = 100_000


def journal_key(batch: bytes) -> bytes:
    return table_key("journal", digest(batch))


def stored_segments(table: Table) -> Iterator[tuple[bytes, str, int, int]]:
    """The key, fleet and length of step of each stored chunk, and the number of its segment's first step."""
    for key in table.keys(table_prefix("points")):
        _, fleet, step, _, _ = msgspec.json.decode(key)
        yield key, fleet, step, segments_of([key])[0].first


class FleetPoints:
    """One fleet's points by step, whether folded yet or not."""

    def __init__(self, fleet: str, step: int, table: Table) -> None:
        self._folded = FoldedPoints(fleet, step, table)
        self.folded_steps = self._folded.steps
        # The oldest step that holds a point.
        self.oldest = min(self.folded_steps, default=None)
        self._step = step
        self._unfolded: list[Points] = []
        # The points in a step, as last read.
        self._density = 0.0

    def add(self, points: Points) -> None:
        self._unfolded.append(points)
        first = int(points.steps(self._step).min())
        self.oldest = first if self.oldest is None else min(self.oldest, first)

    def fold(self, commit: Commit) -> None:
        self._folded.add(self._unfolded, commit)
        self._unfolded = []

    def of_steps(self, steps: range) -> Points:
        parts = self._folded.read(steps)
        if self._unfolded:
            self._unfolded = [joined := Points.join(self._unfolded)]
            numbers = joined.steps(self._step)
            parts.append(joined.take((numbers >= steps.start) & (numbers < steps.stop)))
        return Points.join(parts)

    def fill(self, buffer: WindowBuffer, *, admit: bool = False) -> Generator[Commit, None, bool]:
        """Computes a buffer's stale steps, and tells whether a window changed. With `admit`, it gains their keys."""
        changed = False
        while buffer.stale:
            first = stop = min(buffer.stale)
            # Until some have been read, each key is taken to send every second.
            most = 1 + POINTS_A_RUN // (self._density or 1 + len(buffer.rows) * self._step)
            while stop in buffer.stale and stop - first < most:
                stop += 1
            points = self.of_steps(range(first - 1, stop))
            self._density = max(len(points) / (stop - first + 1), (self._density or len(points)) / 2, 1)
            if admit:
                buffer.admit(points.take(points.steps(self._step) >= first))
            changed |= buffer.fill(range(first, stop), points)
            yield Commit()
        return changed

    def drop_before(self, horizon: int) -> Work:
        self.oldest = self.oldest and max(self.oldest, horizon)
        yield from self._folded.drop_before(horizon)
