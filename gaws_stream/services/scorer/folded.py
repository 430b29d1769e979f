"""One fleet's points in the table's segments: writing, merging, reading and dropping them."""

import numpy as np
from numpy.typing import NDArray

from gaws_stream.services.scorer.segments import MOST_MERGED, Segment, block_of, entries_of, segments_of, to_merge
from gaws_stream.services.scorer.work import Commit, Table, Work
from gaws_stream.streaming.points import Points
from gaws_stream.wire.batches import decode_batch
from gaws_stream.wire.state import table_prefix

# Segments of about one size are merged at a fold, once there are so many.
MERGE_SEGMENTS = 8


class FoldedPoints:
    """`steps` are the numbers of those that hold points."""

    def __init__(self, fleet: str, step: int, table: Table) -> None:
        self._fleet, self._step, self._table = fleet, step, table
        stored = segments_of(table.keys(table_prefix("points", fleet, step)))
        self.steps = {number for segment in stored for number in segment.steps()}
        self._of_first_format = {segment.first for segment in stored if segment.size is None}
        # Blocks that may have segments to merge.
        self._untidy = {block_of(segment.first, step) for segment in stored if segment.size}
        # Steps are mostly read in order, so a segment stays decoded until its last step has been read.
        self._decoded: dict[Segment, tuple[NDArray[np.int64], Points]] = {}

    def add(self, parts: list[Points], commit: Commit) -> None:
        """`commit` gets the changes that store the points, and that merge earlier ones."""
        blocks: dict[int, Points] = {}
        if parts:
            joined = Points.join(parts)
            numbers = joined.steps(self._step)
            blocks = joined.grouped(block_of(numbers, self._step))
            self.steps.update(np.unique(numbers).tolist())
        entries, merged = self._tidy(growing=set(blocks))
        for points in blocks.values():
            entries |= entries_of(self._fleet, self._step, points)
        commit.puts |= entries
        commit.deletes += [key for key in merged if key not in entries]
        self._untidy.update(blocks)
        self._decoded = {}

    def read(self, steps: range) -> list[Points]:
        held = sorted(self.steps.intersection(steps))
        places = {block_of(number, self._step) for number in held} | self._of_first_format.intersection(held)
        segments = (segment for place in sorted(places) for segment in self._under(place))
        return [
            self._part_of(each, held[0], held[-1])
            for each in segments
            if each.first <= held[-1] and held[0] <= each.last
        ]

    def drop_before(self, horizon: int) -> Work:
        """A segment goes with its last step, or loses its old steps when it is merged."""
        old = {number for number in self.steps if number < horizon}
        if old:
            places = {block_of(number, self._step) for number in old} | (old & self._of_first_format)
            over = [segment for place in places for segment in self._under(place) if segment.last < horizon]
            yield Commit(deletes=[key for segment in over for key in segment.keys])
            self.steps -= old
            self._of_first_format -= old
            self._decoded = {}

    def _tidy(self, growing: set[int]) -> tuple[dict[bytes, bytes], list[bytes]]:
        """The entries of merged segments, and the keys that they replace. What is too much at once waits a fold."""
        entries: dict[bytes, bytes] = {}
        replaced: list[bytes] = []
        newest, room = max(self._untidy | growing, default=0), MOST_MERGED
        for block in sorted(self._untidy):
            complete = block != newest and block not in growing
            # The newest block of a fleet that has fallen silent.
            if not complete and block not in growing:
                continue
            if segments := to_merge(self._under(block), MERGE_SEGMENTS, complete=complete):
                points = Points.join([self._decode(segment) for segment in segments])
                kept = [number for segment in segments for number in segment.steps() if number in self.steps]
                if len(points := points.take(np.isin(points.steps(self._step), kept))):
                    entries |= entries_of(self._fleet, self._step, points)
                replaced += [key for segment in segments for key in segment.keys]
                if (room := room - len(points)) <= 0:
                    break
            elif complete:
                self._untidy.remove(block)
        return entries, replaced

    def _under(self, number: int) -> list[Segment]:
        return segments_of(self._table.keys(table_prefix("points", self._fleet, self._step, number)))

    def _decode(self, segment: Segment) -> Points:
        return Points.join([decode_batch(self._table.get(key) or b"")[self._fleet] for key in segment.keys])

    def _part_of(self, segment: Segment, first: int, last: int) -> Points:
        if segment not in self._decoded:
            points = self._decode(segment)
            if first <= segment.first and segment.last <= last:
                return points
            order = np.argsort(numbers := points.steps(self._step), kind="stable")
            self._decoded[segment] = numbers[order], points.take(order)
        numbers, points = self._decoded.pop(segment) if last >= segment.last else self._decoded[segment]
        return points.take(slice(*numbers.searchsorted([first, last + 1])))
