"""Damages valid input at random, for longer than the tests do, and prints each new kind of failure.

python -m tests.fuzz [--seconds 60] [--seed 0] [READER ...]

A failure is any exception but InputError, a warning, a slow case, or a message that reads differently once its format
is remembered, or by the router's shortcut.
"""

import argparse
import json
import random
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import msgspec

from gaws_stream.errors import InputError
from gaws_stream.offline.labels import read_labels
from gaws_stream.settings import Settings, load_settings
from gaws_stream.streaming.grid import Grid, to_steps
from gaws_stream.wire.feedback import decode_feedback
from gaws_stream.wire.intake.intake import READER_FAILED
from gaws_stream.wire.intake.naming import labels_of
from gaws_stream.wire.packing import DamagedError, LaterFormatError
from tests.offline.tables.test_forms import FORMS, cells, european, write
from tests.offline.tables.test_workbook import ROWS, SHEET, edited
from tests.support.exports import EXPORTS, book
from tests.support.mutations import SPLINTERS, mutate
from tests.support.producers import JSON_FIELDS, NOW, PRODUCERS, START, Sample, as_run_and_singly
from tests.support.tables import read

SLOW_SECONDS = 1.0
VALUES = [None, True, 0, -1, 10**400, 1e308, float("nan"), "", "x", "1", "\ud800", [], {}, [[]], [None], {"": {}}]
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
TIME_FORMS = ("%d/%m/%y %I:%M %p", "%d %b %Y %H:%M", "%Y%m%d%H", "2018-10-28 02:%H", "15446%H000")
SETTINGS = [
    b"step: 15m\nwindow: 1w3d\ntimezone: Europe/Berlin\nfleets: {a*: {step: 1h, directions: [up]}}",
    b"mutes: [{keys: web-*, days: 'mon,tue', hours: 22:00-02:30, start: 2026-01-05T10:00:00Z}]",
    b"input_topics: ['^in\\.[[:digit:]]{1,3}(?:a|b)$']\ntopic_formats: {^in.*: influx}\npath_templates: a.{b}.*",
    b"bootstrap_servers: a:9092,[::1]:9093\nkafka_options: {linger.ms: 5}\njson_fields: {value: a.b, key: c}",
]
LABELS = [b"key,label\nweb-1,normal\n", b'fleet;key;label\na;"x=1,y=2";anomalous\n']
FEEDBACK = [b'{"schema":1,"fleet":"a","key":"b","label":"normal","at":"2026-01-05T10:00:00Z"}']
KEYS = [b'a{zone=b} host=web-1,"x=y"="1,z=\\u00e9",path=a,b']


def tables(name):
    for long in (False, True):
        if name != "csv":
            yield FORMS[name](cells(long))
            continue
        yield from (FORMS[form](cells(long)) for form in FORMS if form not in TABLE_READERS)
        yield write(cells(long, number=european), delimiter=";")
        yield from (write(cells(long, time=lambda at, form=form: f"{at:{form}}")) for form in TIME_FORMS)


TABLE_READERS = ("csv", "json lines", "json array", "parquet")


def damage(data, chance):
    if data[:2] == b"PK" and chance.random() < 0.9:
        return edited(
            data, chance.choice([SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml"]), partial(damage, chance=chance)
        )
    if data[:1] in b"{[" and chance.random() < 0.5:
        lines = [data] if data[:2] in (b"[\n", b"{\n") else data.splitlines()
        at = chance.randrange(len(lines))
        with suppress(ValueError):
            lines[at] = json.dumps(swap(json.loads(lines[at]), chance)).encode()
            return b"\n".join(lines)

    def splinter():
        start = chance.randrange(len(data))
        return chance.choice(
            [chance.choice(SPLINTERS), chance.randbytes(1), data[start : start + chance.randrange(40)]]
        )

    lengths = (0, 1, 1, 2, 8, 40, len(data))
    edits = [
        (chance.random() ** chance.choice((1, 4)), chance.choice(lengths), splinter())
        for _ in range(chance.randint(1, 4))
    ]
    # Keeping the length lets damage past the framing of binary formats.
    return mutate(data, [(at, len(new), new) for at, _, new in edits] if chance.random() < 0.4 else edits)


def swap(value, chance):
    """The document with one part of it replaced by a value of any type."""
    if not value or not isinstance(value, dict | list) or chance.random() < 0.1:
        return chance.choice(VALUES)
    at = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[at] = swap(value[at], chance)
    return value


def check_message(name, good, damaged, settings):
    outcomes = []
    for before in ([], [good]):
        intake = settings[name == "mapped"].intake()
        for message in before:
            intake.add(message, "t", 0, 0, START * 1000, NOW)
        intake.drain()
        intake.add(damaged, "t", 0, 1, START * 1000, NOW)
        drained = intake.drain()
        assert not (bugs := [record.detail for record in drained.rejected if READER_FAILED in record.detail]), bugs
        msgspec.json.encode([drained.rejected, [[fleet, points.keys] for fleet, points in drained.points.items()]])
        outcomes.append({fleet: (points.keys, points.data.tobytes()) for fleet, points in drained.points.items()})
    assert outcomes[0] == outcomes[1], "it reads differently once the format is remembered"
    as_run, singly = as_run_and_singly([good], [good, damaged, good], settings[name == "mapped"])
    assert as_run == singly, "the router's shortcut reads it differently"
    for points in drained.points.values():
        to_steps(points, Grid(1, 4), START, 4)


def check_table(damaged, zone):
    with suppress(InputError):
        for fleet in read(damaged, settings={"timezone": zone}):
            msgspec.json.encode([fleet.name, fleet.windows().keys])


def check_file(reader, damaged):
    with tempfile.NamedTemporaryFile() as file, suppress(InputError):
        Path(file.name).write_bytes(damaged)
        reader(Path(file.name))


def check_feedback(damaged):
    with suppress(DamagedError, LaterFormatError):
        decode_feedback(damaged)


def readers(chance):
    """Each one's valid inputs, and its check of a valid one and a damaged one."""
    settings = Settings(path_templates="h*.{a}"), Settings(json_fields=JSON_FIELDS)

    def messages(name):
        return [PRODUCERS[name](SAMPLES), PRODUCERS[name](SAMPLES[:1]), *map(json.dumps, MORE_MESSAGES.get(name, []))]

    def table(_, damaged):
        check_table(damaged, chance.choice(["UTC", "Europe/Berlin"]))

    return {
        **{name: (messages(name), partial(check_message, name, settings=settings)) for name in PRODUCERS},
        **{name: (list(tables(name)), table) for name in TABLE_READERS},
        "exports": ([content for name, (content, *_) in EXPORTS.items() if name != "workbook"], table),
        "workbook": ([book(Data=ROWS[:8])], table),
        "labels": (LABELS, lambda _, damaged: check_file(partial(read_labels, note=[].append), damaged)),
        "settings": (SETTINGS, lambda _, damaged: check_file(load_settings, damaged)),
        "feedback": (FEEDBACK, lambda _, damaged: check_feedback(damaged)),
        "keys": (KEYS, lambda _, damaged: labels_of(*damaged.decode(errors="replace").partition(" ")[::2])),
    }


def fuzz(name, seconds, chance):
    seeds, check = readers(chance)[name]
    seeds = [seed.encode() if isinstance(seed, str) else seed for seed in seeds]
    failures, cases, first, deadline = set(), 0, time.process_time(), time.monotonic() + seconds
    while time.monotonic() < deadline:
        began = time.process_time()
        good = chance.choice(seeds)
        damaged = damage(good, chance)
        cases += 1
        try:
            check(good, damaged)
            assert time.process_time() - began < SLOW_SECONDS, "slow"
        except Exception as error:
            frame = [
                frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename
            ][-1]
            if (kind := (type(error), frame.name, frame.lineno)) not in failures:
                failures.add(kind)
                print(f"  {error!r:.200} in {frame.name}, line {frame.lineno}, on {damaged!r:.600}", flush=True)
    spent = f"{seconds:.0f} s, {time.process_time() - first:.0f} s of CPU"
    print(f"{name}: {cases:,} cases in {spent}, {len(failures)} kinds of failure", flush=True)
    return len(failures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", default=list(readers(random)))
    parser.add_argument("--seconds", type=float, default=60, help="for each reader")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("error")
    # Python's own advice on a topic pattern such as `[[a]`, which it does read.
    warnings.filterwarnings("ignore", "Possible (nested )?set", FutureWarning)
    raise SystemExit(
        sum(fuzz(name, arguments.seconds, random.Random(arguments.seed)) for name in arguments.readers) > 0
    )
