"""Tables, labels and settings."""

import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import msgspec

from gaws_stream.errors import InputError
from gaws_stream.offline.labels import read_labels
from gaws_stream.settings import load_settings
from tests.fuzz.damage import Target
from tests.offline.tables.test_forms import FORMS, cells, european, write
from tests.offline.tables.test_workbook import ROWS
from tests.support.exports import EXPORTS, book
from tests.support.tables import read

TIME_FORMS = ("%d/%m/%y %I:%M %p", "%d %b %Y %H:%M", "%Y%m%d%H", "2018-10-28 02:%H", "15446%H000")
SETTINGS = [
    b"step: 15m\nwindow: 1w3d\ntimezone: Europe/Berlin\nfleets: {a*: {step: 1h, directions: [up]}}",
    b"mutes: [{keys: web-*, days: 'mon,tue', hours: 22:00-02:30, start: 2026-01-05T10:00:00Z}]",
    b"input_topics: ['^in\\.[[:digit:]]{1,3}(?:a|b)$']\ntopic_formats: {^in.*: influx}\npath_templates: a.{b}.*",
    b"alpha: !!float 0.1\nmax_keys: &n !!int 9\nmax_fleets: *n\nclose_early: !!bool yes",
    b"bootstrap_servers: a:9092,[::1]:9093\nkafka_options: {linger.ms: 5}\njson_fields: {value: a.b, key: c}",
]
LABELS = [b"key,label\nweb-1,normal\n", b'fleet;key;label\na;"x=1,y=2";anomalous\n']
RECORDS = ("json lines", "json array", "parquet")


def tables(forms):
    return [FORMS[form](cells(long)) for form in forms for long in (False, True)]


def delimited():
    found = tables(form for form in FORMS if form not in RECORDS)
    for long in (False, True):
        found.append(write(cells(long, number=european), delimiter=";"))
        found += (write(cells(long, time=lambda at, form=form: f"{at:{form}}")) for form in TIME_FORMS)
    return found


def check_table(_, damaged, chance):
    with suppress(InputError):
        for fleet in read(damaged, settings={"timezone": chance.choice(["UTC", "Europe/Berlin"])}):
            msgspec.json.encode([fleet.name, fleet.windows().keys])


def check_file(reader, _, damaged, __):
    with tempfile.NamedTemporaryFile() as file, suppress(InputError):
        Path(file.name).write_bytes(damaged)
        reader(Path(file.name))


TARGETS = {
    "csv": Target(delimited, check_table),
    "records": Target(partial(tables, RECORDS), check_table),
    "exports": Target(lambda: [content for name, (content, *_) in EXPORTS.items() if name != "workbook"], check_table),
    "workbook": Target(lambda: [book(Data=ROWS[:8])], check_table),
    "labels": Target(lambda: LABELS, partial(check_file, partial(read_labels, note=[].append))),
    "settings": Target(lambda: SETTINGS, partial(check_file, load_settings)),
}
