"""Adds a sample of the formats that this code writes."""

import json
from base64 import b64encode

import msgspec

from gaws_stream.detector import capture
from gaws_stream.wire.documents import split
from gaws_stream.wire.exchange import VIEW_REQUEST_KEY, Heartbeat, KeptExample, Pin, RebuildRequest, Routed, ViewRequest
from gaws_stream.wire.feedback import FeedbackRecord
from gaws_stream.wire.packing import fingerprint, pack
from gaws_stream.wire.records import SCHEMA
from gaws_stream.wire.times import to_datetime
from gaws_stream.wire.topics import Topic, series_key
from tests.services.rig import Rig
from tests.support.points import points_in
from tests.wire.stored import FOLDER, LABELLED, OUTAGE, SETTINGS, fleet, samples

windows = fleet()
rig = Rig(1, **SETTINGS)
label = FeedbackRecord(SCHEMA, "fleet", LABELLED, "normal", to_datetime(windows.end))
rig.topics[Topic.FEEDBACK].append((series_key("fleet", LABELLED), msgspec.json.encode(label)))
rig.restart(**SETTINGS)
rig.send(points_in(windows, slice(OUTAGE.start)))
rig.rest()
# The history is folded into segments, and the outage stays in the journal.
rig.turn(100)
rig.send(points_in(windows, slice(OUTAGE.start, None)))
rig.rest()

published = rig.knowledge.snapshots["fleet"]
example = KeptExample(fingerprint(label), capture(windows, LABELLED, published.snapshot))
for topic, name, value in (
    (Topic.SNAPSHOTS, ("leader",), Heartbeat(rig.wall)),
    (Topic.SNAPSHOTS, ("routed",), Routed(rig.wall, {"gaws.metrics/0": rig.wall})),
    (Topic.MODELS, ("model", "fleet", published.snapshot.model), published),
    (Topic.MODELS, ("example", "fleet", LABELLED), example),
    (Topic.MODELS, ("rebuild", "fleet"), RebuildRequest(rig.wall)),
    (Topic.MODELS, ("pin", "fleet"), Pin(published.snapshot.model)),
):
    rig.topics[topic] += split(name, pack(value))
rig.topics[Topic.POINTS] = [(VIEW_REQUEST_KEY, pack(ViewRequest("fleet", LABELLED, "0123")))]
rig.topics[Topic.CHANGELOG] = rig.tables[0].items(b"")

path = FOLDER / f"{len(samples()) + 1}.jsonl"
with path.open("x") as file:
    for topic, messages in rig.topics.items():
        for key, value in dict(messages).items():
            line = {"topic": topic.value.suffix, "key": key.decode(), "value": b64encode(value).decode()}
            print(json.dumps(line), file=file)
print(f"Wrote {path}")
