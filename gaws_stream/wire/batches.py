"""Packed points: the messages of the points topic, and the entries of the scorer's table."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from zlib import crc32

import numpy as np

from gaws_stream.streaming.points import POINT, Points, slices_of
from gaws_stream.wire.chunks import MOST_POINTS, Chunk, from_chunk, to_chunk
from gaws_stream.wire.packing import MAX_MESSAGE_BYTES, DamagedError, Packed, pack, unpack, version_of

# As any array is packed: its type, shape and bytes. A batch of many small fleets is read faster a field at a time.
Column = tuple[str, tuple[int], bytes]
_TYPES = {name: POINT[name].str for name in POINT.names or ()}


class Batch(Packed, frozen=True):
    """For each fleet its keys, and one array for each field of `POINT`: columns compress far better than rows.

    `Chunk` has its next version, so that a release which reads only batches refuses one as a later format.
    """

    fleets: dict[str, tuple[list[str], dict[str, Column]]]


def partition_of(fleet: str, key: str, partitions: int) -> int:
    """Where a series lives. Stored state depends on it, so it never changes."""
    return crc32(f"{fleet}\0{key}".encode()) % partitions


def by_partition(fleets: Mapping[str, Points], partitions: int) -> dict[int, dict[str, Points]]:
    """All fleets in one pass, since a scrape has a point or two for each of hundreds."""
    names, keys = list(fleets), [key for points in fleets.values() for key in points.keys]
    data = np.frombuffer(b"".join([points.data.tobytes() for points in fleets.values()]), POINT)
    firsts = np.cumsum([0, *(len(points.keys) for points in fleets.values())])[:-1]
    series = np.repeat(firsts, list(map(len, fleets.values()))) + data["row"]
    # A part is one fleet in one partition. numpy sorts the narrow types in linear time.
    part = np.array(
        [
            n * partitions + partition_of(name, key, partitions)
            for n, name in enumerate(names)
            for key in fleets[name].keys
        ],
        np.min_scalar_type(len(names) * partitions),
    )
    used = np.flatnonzero(np.bincount(series))
    used = used[np.argsort(part[used], kind="stable")]
    parts, starts, counts = np.unique(part[used], return_index=True, return_counts=True)
    row = np.zeros(len(keys), np.uint32)
    row[used] = np.arange(len(used)) - np.repeat(starts, counts)
    part_of_point = part[series]
    order = np.argsort(part_of_point, kind="stable")
    data, keys = data.take(order), [keys[number] for number in used.tolist()]
    data["row"] = row[series[order]]
    of_keys, of_points = slices_of(counts.tolist()), slices_of(np.bincount(part_of_point)[parts].tolist())
    split: dict[int, dict[str, Points]] = defaultdict(dict)
    for number, its_keys, its_points in zip(parts.tolist(), of_keys, of_points, strict=True):
        split[number % partitions][names[number // partitions]] = Points(keys[its_keys], data[its_points])
    return split


def encode_batches(fleets: Mapping[str, Points]) -> Iterator[bytes]:
    """The points in as many messages as the limit on their size asks for."""
    return _in_messages(
        fleets, lambda some: Batch({fleet: (list(points.keys), _columns(points)) for fleet, points in some.items()})
    )


def encode_chunks(fleet: str, points: Points) -> Iterator[bytes]:
    """The same for keeping: far smaller where a series has many points, and dearer where it has few."""
    return _in_messages({fleet: points}, lambda some: to_chunk(fleet, some[fleet]))


def decode_batch(data: bytes) -> dict[str, Points]:
    """A batch or a chunk."""
    if version_of(data) > Batch.version:
        chunk = unpack(data, Chunk)
        return {chunk.fleet: from_chunk(chunk)}
    return _points(unpack(data, Batch))


def _in_messages(fleets: Mapping[str, Points], packed: Callable[[Mapping[str, Points]], Packed]) -> Iterator[bytes]:
    total = sum(map(len, fleets.values()))
    # About what fits in a message, so that few are packed only to be split.
    if total <= MOST_POINTS:
        data = pack(packed(fleets))
        if len(data) <= MAX_MESSAGE_BYTES or total == 1:
            yield data
            return
    for half in _halves(fleets):
        yield from _in_messages(half, packed)


def _columns(points: Points) -> dict[str, Column]:
    data, shape = points.data, (len(points),)
    return {name: (kind, shape, data[name].tobytes()) for name, kind in _TYPES.items()}


def _points(batch: Batch) -> dict[str, Points]:
    parts = batch.fleets.values()
    try:
        sizes = [len(columns["kind"][2]) for _, columns in parts]
        data = np.empty(sum(sizes), dtype=POINT)
        for name, kind in _TYPES.items():
            column, width = [columns[name] for _, columns in parts], POINT[name].itemsize
            if [(own, len(content)) for own, _, content in column] != [(kind, size * width) for size in sizes]:
                raise KeyError(name)
            data[name] = np.frombuffer(b"".join([content for _, _, content in column]), kind)
    except KeyError as error:
        raise DamagedError(f"a Batch is damaged: its columns do not match ({error})") from None
    if (data["row"] >= np.repeat([len(keys) for keys, _ in parts], sizes)).any():
        raise DamagedError("a Batch is damaged: a point has no key")
    places = zip(batch.fleets.items(), slices_of(sizes), strict=True)
    return {fleet: Points(keys, data[place]) for (fleet, (keys, _)), place in places}


def _halves(fleets: Mapping[str, Points]) -> list[dict[str, Points]]:
    items = list(fleets.items())
    if len(items) > 1:
        return [dict(items[: len(items) // 2]), dict(items[len(items) // 2 :])]
    ((fleet, points),) = items
    middle = len(points) // 2
    return [{fleet: points.take(slice(middle))}, {fleet: points.take(slice(middle, None))}]
