"""What a release stored opens whole in every later one."""

import json

import msgspec
import numpy as np
import pytest
import zstandard

from gaws_stream.detector import score
from gaws_stream.wire import exchange, state
from gaws_stream.wire.batches import Batch
from gaws_stream.wire.chunks import Chunk
from gaws_stream.wire.documents import Part, Shelf
from gaws_stream.wire.packing import Packed, pack, unpack, version_of
from gaws_stream.wire.records import AnomalyRecord, ScoreRecord
from gaws_stream.wire.topics import Topic
from tests.services.rig import Rig
from tests.support.points import points_in
from tests.wire.stored import BROKEN, CHUNK, LABELLED, SETTINGS, STEPS, fleet, messages, samples

KINDS = {
    "layout": state.Layout,
    "journal": Batch,
    "points": Batch,
    "track": state.Tracked,
    "judged": state.Judged,
    "checkpoint": state.Checkpoint,
    "lane": state.StoredLane,
    "ticks": exchange.TickReports,
    "review sample": exchange.ReviewSample,
    "call": exchange.Call,
    "review": exchange.ReviewNotice,
    "moves": exchange.MovesNotice,
    "progress": exchange.Progress,
    "sample": exchange.Sample,
    "leader": exchange.Heartbeat,
    "routed": exchange.Routed,
    "clock": exchange.ClockNotice,
    "snapshot": exchange.Published,
    "model": exchange.Published,
    "example": exchange.KeptExample,
    "rebuild": exchange.RebuildRequest,
    "pin": exchange.Pin,
}
each_sample = pytest.mark.parametrize("path", samples(), ids=lambda path: path.stem)


def packed_values(path):
    shelf = Shelf()
    for topic, key, value in messages(path):
        if topic == Topic.CHANGELOG:
            kind = KINDS[json.loads(key)[0]]
            yield Chunk if kind is Batch and version_of(value) > Batch.version else kind, value
        elif topic == Topic.POINTS:
            yield exchange.ViewRequest, value
        elif topic in (Topic.WINDOWS, Topic.SNAPSHOTS, Topic.MODELS):
            shelf.take(key, value)
            yield Part, value
    yield from ((KINDS[name[0]], document.data) for name, document in shelf.documents.items())


def fields(data):
    return msgspec.msgpack.decode(zstandard.decompress(data[5:]))


def lost(stored, opened, where=""):
    """The places of stored fields that did not come through. New fields are no loss."""
    if isinstance(stored, dict) and isinstance(opened, dict):
        return [at for name in stored for at in lost(stored[name], opened.get(name, ...), f"{where}.{name}")]
    if isinstance(stored, list) and isinstance(opened, list) and len(stored) == len(opened):
        return [at for pair in zip(stored, opened, strict=True) for at in lost(*pair, f"{where}[]")]
    return [] if stored == opened or (stored != stored and opened != opened) else [where]


def restored(path):
    rig = Rig(1, **SETTINGS)
    for topic, key, value in messages(path):
        if topic == Topic.CHANGELOG:
            rig.tables[0][key] = value
        else:
            rig.topics[topic].append((key, value))
    rig.restart(**SETTINGS)
    return rig


def test_every_version_of_every_format_has_a_sample():
    formats = {kind for kind in Packed.__subclasses__() if kind.__module__.startswith("gaws_stream.")}
    wanted = {(kind, version) for kind in formats for version in range(1, kind.version + 1)}
    stored = [(Chunk, CHUNK.read_bytes()), *(one for path in samples() for one in packed_values(path))]
    # The first format of a chunk is a batch.
    assert {(kind, version_of(data)) for kind, data in stored} == wanted - {(Chunk, Batch.version)}


@each_sample
def test_no_stored_field_is_dropped_or_changed(path):
    for kind, data in packed_values(path):
        opened = unpack(data, kind)
        if version_of(data) == kind.version:
            assert lost(fields(data), fields(pack(opened)), kind.__name__) == []
    records = {Topic.SCORES: ScoreRecord, Topic.ANOMALIES: AnomalyRecord}
    for topic, _, value in messages(path):
        if topic in records:
            opened = msgspec.json.decode(value, type=records[topic])
            assert lost(json.loads(value), json.loads(msgspec.json.encode(opened))) == []


@each_sample
def test_the_stored_snapshot_and_feedback_are_in_force(path):
    knowledge = restored(path).knowledge
    assert [(key, record.label) for key, record in knowledge.feedback["fleet"].items()] == [(LABELLED, "normal")]
    scores = score(fleet(), knowledge.snapshots["fleet"].snapshot)
    assert [row.key for row in scores.rows if row.anomalous] == [BROKEN]


@each_sample
def test_a_deployment_goes_on_with_its_windows_and_resolves_its_open_incident(path):
    rig = restored(path)
    (opened,) = rig.events()
    rig.rest()
    np.testing.assert_array_equal([rig.windows()[key] for key in fleet().keys], fleet().values)

    rig.send(points_in(fleet(STEPS + 20), slice(STEPS, None)))
    rig.rest()
    assert {event["id"] for event in rig.events()} == {opened["id"]}
    assert [event["event"] for event in rig.events() if event["event"] != "updated"] == ["opened", "resolved"]
