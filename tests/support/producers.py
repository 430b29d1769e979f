"""Points as each producer sends them. OTLP and line protocol are encoded by their own libraries."""

import json
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

from google.protobuf.json_format import MessageToJson
from influxdb_client import Point
from opentelemetry.exporter.otlp.proto.common.metrics_encoder import encode_metrics
from opentelemetry.sdk.metrics import export
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.util.instrumentation import InstrumentationScope

from gaws_stream.settings import Settings
from gaws_stream.wire.intake.intake import READER_FAILED
from tests.support.points import as_set

START = 1_772_460_000
NOW = START + 30 * 86_400
JSON_FIELDS = {"fleet": "what", "key": "device.tags", "time": "at", "value": "reading.amount"}


class Sample(NamedTuple):
    metric: str
    labels: dict
    seconds: int
    value: float
    counter: bool = False


def key_of(labels):
    return ",".join(f"{name}={value}" for name, value in sorted(labels.items()))


def _iso(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


def _array(make):
    return lambda samples: json.dumps([make(one) for one in samples]).encode()


def _lines(make):
    return lambda samples: "".join(make(one) + "\n" for one in samples).encode()


def _native(one):
    kind = {"kind": "counter"} if one.counter else {}
    return {"metric": one.metric, "labels": one.labels, "ts": one.seconds * 1000, "value": one.value, **kind}


def _influx(one):
    point = Point(one.metric).field("counter" if one.counter else "value", one.value).time(one.seconds * 10**9)
    for name, value in one.labels.items():
        point.tag(name, value)
    return point.field("state", 'a "b", c=1').field("up", True).to_line_protocol()


def _telegraf(samples):
    metrics = [
        {
            "fields": {"counter" if one.counter else "value": one.value, "state": "ok", "up": True},
            "name": one.metric,
            "tags": one.labels,
            "timestamp": one.seconds,
        }
        for one in samples
    ]
    return json.dumps(metrics[0] if len(metrics) == 1 else {"metrics": metrics}).encode()


def _prometheus(one):
    labels = {"__name__": one.metric, **one.labels}
    return json.dumps({"labels": labels, "name": one.metric, "timestamp": _iso(one.seconds), "value": repr(one.value)})


def _vector(one):
    value = {"counter" if one.counter else "gauge": {"value": one.value}}
    return {"name": one.metric, "tags": one.labels, "timestamp": _iso(one.seconds), "kind": "absolute", **value}


def _graphite(one):
    return f"{one.metric}{''.join(f';{name}={value}' for name, value in one.labels.items())} {one.value} {one.seconds}"


def _mapped(one):
    return {"what": one.metric, "device": {"tags": one.labels}, "at": one.seconds, "reading": {"amount": one.value}}


def _range(one):
    return {"metric": {"__name__": one.metric, **one.labels}, "values": [[one.seconds, repr(one.value)]]}


def _collectd(one):
    values = {"values": [one.value], "dstypes": ["derive" if one.counter else "gauge"], "dsnames": ["value"]}
    return {**values, "time": one.seconds, "plugin": one.metric, "type": one.metric, **one.labels}


def _otlp(samples):
    metrics = []
    for (name, counter), group in groupby(samples, lambda one: (one.metric, one.counter)):
        points = [export.NumberDataPoint(one.labels, 1, one.seconds * 10**9, one.value) for one in group]
        data = export.Sum(points, export.AggregationTemporality.CUMULATIVE, True) if counter else export.Gauge(points)
        metrics.append(export.Metric(name, "", "", data))
    scope = export.ScopeMetrics(InstrumentationScope("tests"), metrics, "")
    resource = Resource({"telemetry.sdk.language": "python"})
    return encode_metrics(export.MetricsData([export.ResourceMetrics(resource, [scope], "")]))


# By the format's name: from samples to one message.
PRODUCERS = {
    "gaws": _array(_native),
    "telegraf": _telegraf,
    "prometheus": _lines(_prometheus),
    "prometheus_range": _array(_range),
    "vector": _array(_vector),
    "collectd": _array(_collectd),
    "otlp_json": lambda samples: MessageToJson(_otlp(samples), use_integers_for_enums=True).encode(),
    "otlp_proto": lambda samples: _otlp(samples).SerializeToString(),
    "influx": _lines(_influx),
    "graphite": _lines(_graphite),
    "mapped": _array(_mapped),
}


def take(*messages, **settings):
    """What the router makes of these messages; anything but bytes and None goes as JSON."""
    intake = Settings(**settings).intake()
    for offset, message in enumerate(messages):
        value = message if isinstance(message, bytes | None) else json.dumps(message).encode()
        intake.add(value, "metrics", 0, offset, START * 1000, NOW)
    drained = intake.drain()
    assert not [record.detail for record in drained.rejected if record.detail.startswith(READER_FAILED)]
    return drained


def rows(drained):
    """Each point as (fleet, key, seconds, value, kind), with None for a missing value."""
    return [
        (fleet, points.keys[row], time / 10**9, None if value != value else value, kind)
        for fleet, points in drained.points.items()
        for row, time, value, _, kind in points.data.tolist()
    ]


def causes(drained):
    return [record.cause for record in drained.rejected]


def as_run_and_singly(before, messages, settings):
    """All that comes of some messages by the router's shortcut, and without it."""
    outcomes = []
    for as_run in (True, False):
        intake = settings.intake()
        for message in before:
            intake.add(message, "metrics", 0, 0, START * 1000, NOW)
        # A format may have a further shortcut for what it has seen in a run.
        intake.add_run(before, "metrics", NOW, lambda _: (0, 0, START * 1000))
        intake.drain()
        if as_run:
            intake.add_run(messages, "metrics", NOW, lambda offset: (0, offset, START * 1000))
        for offset, message in enumerate([] if as_run else messages):
            intake.add(message, "metrics", 0, offset, START * 1000, NOW)
        drained = intake.drain()
        points = [(fleet, *point) for fleet, points in drained.points.items() for point in as_set(points)]
        outcomes.append((sorted(points), sum(map(len, drained.points.values())), drained.rejected, drained.ignored))
    return outcomes
