"""What producers send, and the keys that are made of it."""

import json
from functools import partial

import msgspec

from gaws_stream.settings import Settings
from gaws_stream.streaming.grid import Grid, to_steps
from gaws_stream.wire.formats import graphite, influx
from gaws_stream.wire.formats.base import Refusal
from gaws_stream.wire.intake.intake import READER_FAILED
from gaws_stream.wire.intake.naming import labels_of
from tests.fuzz.damage import Target, damage
from tests.support.producers import JSON_FIELDS, NOW, PRODUCERS, START, Sample, as_run_and_singly
from tests.wire.intake import test_runs as odd

SAMPLES = [Sample("hits_total", {"host": f"w{n}", "z": "é"}, START + n, n + 0.5, counter=n > 0) for n in range(3)]
HISTOGRAM = {"count": 2, "sum": 3.5, "timeUnixNano": f"{START}000000000"}
MORE_MESSAGES = {
    "vector": [{"metric": {"name": "a", "kind": "absolute", "tags": {"t": ["x"]}, "aggregated_summary": HISTOGRAM}}],
    "otlp_json": [
        {
            "resourceMetrics": [
                {"scopeMetrics": [{"metrics": [{"name": "a", "histogram": {"dataPoints": [HISTOGRAM]}}]}]}
            ]
        }
    ],
}
KEYS = [b'a{zone=b} host=web-1,"x=y"="1,z=\\u00e9",path=a,b']
ENDS = ["\n", "", "\r\n", " \n", "\n\n", "\n# note\n"]
BY_PATH, MAPPED = Settings(path_templates="h*.{a}"), Settings(json_fields=JSON_FIELDS)
LIMITED = Settings(), Settings(drop_metrics="n,*_a"), Settings(max_message_points=2), Settings(max_keys=1)


def messages_of(name):
    more = [json.dumps(message).encode() for message in MORE_MESSAGES.get(name, [])]
    return [PRODUCERS[name](SAMPLES), PRODUCERS[name](SAMPLES[:1]), *more]


def check_message(name, good, damaged, _):
    settings = MAPPED if name == "mapped" else BY_PATH
    outcomes = []
    for before in ([], [good]):
        intake = settings.intake()
        for message in before:
            intake.add(message, "t", 0, 0, START * 1000, NOW)
        intake.drain()
        intake.add(damaged, "t", 0, 1, START * 1000, NOW)
        drained = intake.drain()
        assert not (bugs := [record.detail for record in drained.rejected if READER_FAILED in record.detail]), bugs
        msgspec.json.encode([drained.rejected, [[fleet, points.keys] for fleet, points in drained.points.items()]])
        outcomes.append({fleet: (points.keys, points.data.tobytes()) for fleet, points in drained.points.items()})
    assert outcomes[0] == outcomes[1], "it reads differently once the format is remembered"
    as_run, singly = as_run_and_singly([good], [good, damaged, good], settings)
    assert as_run == singly, "the router's shortcut reads it differently"
    for points in drained.points.values():
        to_steps(points, Grid(1, 4), START, 4)


def odd_lines(good, chance):
    """Messages of line protocol, most of them nearly right."""

    def part(choices, usual):
        return chance.choice(choices[:usual] if chance.random() < 0.8 else choices)

    def line():
        fields = ",".join(f"{part(odd.NAMES, 6)}={part(odd.VALUES, 6)}" for _ in range(chance.randint(1, 3)))
        text = f"{part(odd.SERIES, 5)} {fields}{part(odd.TIMES, 3)}{part(ENDS, 1)}".encode()
        return damage(text, chance) if chance.random() < 0.1 else text

    return [good, *(b"".join(line() for _ in range(chance.randint(1, 3))) for _ in range(chance.randint(1, 5)))]


def check_lines(good, messages, chance):
    """The shortcut reads a run as the ordinary path does, and the splitter gives what each line gives alone."""
    as_run, singly = as_run_and_singly([*messages, odd.GOOD_LINE], messages, chance.choice(LIMITED))
    assert as_run == singly, "the router's shortcut reads it differently"

    def readings(form, text):
        return [one.cause if isinstance(one, Refusal) else repr(one) for one in form.read(text)]

    # Only in a quoted string may a line break be part of a line.
    text = b"".join([*messages, damage(good, chance), b"\n"]).replace(b'"', b"'")
    for form in (influx.FORMAT, graphite.FORMAT):
        alone = [one for line in text.split(b"\n") for one in readings(form, line + b"\n")]
        assert readings(form, text) == alone, "a line reads differently among others"


def check_key(_, damaged, __):
    labels_of(*damaged.decode(errors="replace").partition(" ")[::2])


TARGETS = {
    **{name: Target(partial(messages_of, name), partial(check_message, name)) for name in PRODUCERS},
    "lines": Target(lambda: [odd.GOOD_LINE, *messages_of("influx"), *messages_of("graphite")], check_lines, odd_lines),
    "keys": Target(lambda: KEYS, check_key),
}
