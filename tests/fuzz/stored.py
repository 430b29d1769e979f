"""What the inner topics and the scorer's table hold. Most damage is done under the checksum, to get past it."""

from contextlib import suppress

import msgspec
import numpy as np
import zstandard

from gaws_stream.streaming.points import POINT, Points
from gaws_stream.wire.batches import decode_batch, encode_batches, encode_chunks
from gaws_stream.wire.documents import Part, Shelf
from gaws_stream.wire.feedback import decode_feedback
from gaws_stream.wire.packing import DamagedError, LaterFormatError, unpack
from gaws_stream.wire.topics import Topic
from tests.fuzz.damage import Target, damage, swap
from tests.wire.stored import chunk_points, messages, samples
from tests.wire.test_stored import fields, packed_values

FEEDBACK = [b'{"schema":1,"fleet":"a","key":"b","label":"normal","at":"2026-01-05T10:00:00Z"}']
VALUES = [None, True, 0, 1, -1, 7, 2**31, 2**63 - 1, 2**64 - 1, -(2**63), 1e308, float("nan"), b"", b"\xff" * 8]
VALUES += ["", "O", "<f8", "|u1", "(2,)i4", "f4,f4", [], {}, [[]], [None], [-1], [2, 3], [2**40] * 2, {"": {}}]
_HEADER = 5


def damage_packed(data, chance):
    if not data.startswith(b"GAWS") or chance.random() < 0.1:
        return damage(data, chance)
    if chance.random() < 0.5:
        content = damage(zstandard.decompress(data[_HEADER:]), chance)
    else:
        content = msgspec.msgpack.encode(swap(fields(data), chance, VALUES))
    return data[:_HEADER] + zstandard.compress(content, 1)


def packed_points():
    some = chunk_points(), chunk_points().distinct(), chunk_points().take(slice(1))
    return [data for points in some for data in (*encode_chunks("a", points), *encode_batches({"a": points}))]


def check_points(_, damaged, chance):
    """What opens is points of its keys, and any points come back from a chunk bit for bit."""
    try:
        opened = list(decode_batch(damaged).values())
    except (DamagedError, LaterFormatError):
        data = np.frombuffer(chance.randbytes(POINT.itemsize * chance.randint(1, 9)), POINT).copy()
        data["row"] %= 2
        opened = [Points(["a", "b"], data)]
    for points in filter(len, opened):
        assert points.data["row"].max() < len(points.keys), "a point has no key"
        (chunk,) = encode_chunks("a", points)
        assert decode_batch(chunk)["a"].data.tobytes() == points.data.tobytes(), "a chunk has changed its points"


def values():
    """One of each format and each sample, with its key if it is a document's part."""
    found = [(None, None, data) for data in FEEDBACK]
    for path in samples():
        found += ((kind, None, data) for kind, data in dict(packed_values(path)).items())
        found += [(Part, key, value) for topic, key, value in messages(path) if topic == Topic.SNAPSHOTS][:3]
    return found


def damage_value(good, chance):
    kind, key, data = good
    if key and chance.random() < 0.3:
        return kind, damage(key, chance), chance.choice([data, None])
    return kind, key, damage_packed(data, chance)


def check_value(good, damaged, _):
    kind, key, data = damaged
    shelf = Shelf()
    with suppress(DamagedError, LaterFormatError):
        if key is not None:
            shelf.take(*good[1:])
            shelf.take(key, data)
        elif kind:
            unpack(data, kind)
        else:
            decode_feedback(data)


TARGETS = {
    "chunks": Target(packed_points, check_points, damage_packed),
    "stored": Target(values, check_value, damage_value),
}
