"""The router's shortcut must give what the ordinary path gives."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaws_stream.settings import Settings
from gaws_stream.wire.formats import influx_runs
from gaws_stream.wire.formats.base import Token
from gaws_stream.wire.intake import Intake
from tests.support.mutations import mutations
from tests.support.producers import NOW, START, as_run_and_singly
from tests.wire.intake.test_intake import point

PLAIN = st.builds(
    point,
    st.sampled_from(["a", "b", {"host": "a"}, {"host": "b", "pod": 7}]),
    st.sampled_from(["m", "n"]),
    ts=st.sampled_from([START, START * 1000 + 1, START + 0.5, "2026-03-02T14:00:00", "2026-03-02T14:00:00+02:00"]),
    value=st.none() | st.floats(allow_nan=False, allow_infinity=False),
    kind=st.sampled_from(["gauge", "counter"]),
)
ODD = [None, b"", b'{"metric": "m"', b'{"metric":"m","key":"\xff","ts":1,"value":1}', [point("a")], point(7), point({})]
ODD += [point("a", ts=ts) for ts in (None, 0, "soon", NOW + 10**6)] + [point("a", labels={"x": "y" * 200})]


SETTINGS = st.sampled_from(
    [
        {},
        {"drop_metrics": "n,*_a"},
        {"max_message_bytes": 100},
        {"max_message_points": 2},
        {"max_keys": 1},
        {"fleets": {"n": {"timezone": "Asia/Tokyo"}}},
    ]
)

SERIES = ["m", "m,host=a", "n,cpu=0,url=b", r"m\ n,a\=1=x\ y", r'm,a="b"', "m,a=é", "é", "#m", "{m", " m", "m,a", "m\\"]
NAMES = ["a", "value", "counter", "count", "sum", "0.5", r"a\=1", r"a\ b", r'a\="b', "a\\"]
VALUES = [
    "0",
    "1",
    "-2.5e-3",
    "1E5",
    "7i",
    "7u",
    "1.5i",
    "1e3i",
    "1.",
    ".5",
    "+1",
    "nan",
    "00",
    "1e999",
    "t",
    "",
    "1_0",
]
VALUES += ['""', '"a b"', '"a=1"', '"a=0,b=2"', r'"\"=1"', '"a\nb=1"', '"', r'"\\"']
TIMES = [f" {START}", f" {START}123", f" {START}123456789", f" {START}1", " 0000000000", " 9999999999", "", " -1"]
FIELD = st.builds("{}={}".format, st.sampled_from(NAMES), st.sampled_from(VALUES[:4]) | st.sampled_from(VALUES))
LINE = st.builds(
    "{} {}{}{}".format,
    st.sampled_from(SERIES[:3]) | st.sampled_from(SERIES),
    st.lists(FIELD, min_size=1, max_size=3).map(",".join) | st.just("0.5=1,sum=2.5,count=3"),
    st.sampled_from(TIMES[:3]) | st.sampled_from(TIMES),
    st.sampled_from(["\n", "\n", "\n", "", "\r\n", " \n", "\n\n"]),
)
LINES = st.lists(LINE, min_size=1, max_size=2).map(lambda lines: "".join(lines).encode())
GOOD_LINE = b"m,host=a value=1 1772460000\n"


def encoded(items):
    return [item if isinstance(item, bytes | None) else json.dumps(item).encode() for item in items]


@given(st.lists(PLAIN | st.sampled_from(ODD), max_size=5), SETTINGS)
def test_a_run_of_json_gives_what_its_messages_give_one_by_one(items, chosen):
    as_run, singly = as_run_and_singly(encoded([point()]), encoded(items), Settings(**chosen))
    assert as_run == singly


@settings(max_examples=300)
@given(st.lists(LINES | mutations(GOOD_LINE) | st.sampled_from([None, b""]), max_size=5), SETTINGS)
def test_a_run_of_lines_gives_what_its_messages_give_one_by_one(messages, chosen):
    as_run, singly = as_run_and_singly([*messages, GOOD_LINE], messages, Settings(**chosen))
    assert as_run == singly


@pytest.mark.parametrize(
    "ending",
    [f"{value} {START}\n" for value in (*VALUES, "1i2", "-0", "1e+05", "9007199254740993i", "1" * 400, "1,2")]
    + [f"1{time}" for time in (*TIMES, f" \n{START}", f"\t{START}", f" {START}\t2 {START}", f" {START}\n\n")],
    ids=lambda ending: ending[:30],
)
def test_a_known_line_of_one_field_is_read_alike_however_it_ends(ending):
    messages = [GOOD_LINE, f"m,host=a value={ending}".encode(), b"m,host=a value=2i 1772460001"]
    as_run, singly = as_run_and_singly([GOOD_LINE] * 2, messages, Settings())
    assert as_run == singly


@pytest.mark.parametrize(
    ("known", "new"),
    [
        ([point("a"), point({"host": "b"}), point(metric="left_out")], point("new")),
        (
            [
                b'system,host=a uptime="1 day,  2:03" 1772460000000000000\n',
                rb"disk\ io,path=C:\ x used=1.5e3,n=-3i,ok=true 1772460000",
                b"ms,host=a 0.5=1,count=2,sum=3 1772460000\nleft,host=a out=1 1772460000\n",
            ],
            GOOD_LINE,
        ),
    ],
)
def test_only_the_message_of_a_new_series_is_read_a_second_time(known, new, monkeypatch):
    intake, singly = Settings(drop_metrics="left_out").intake(), []
    intake.add_run(encoded(known), "metrics", NOW, lambda number: (0, number, 1))
    first = intake.drain()
    monkeypatch.setattr(Intake, "add", lambda _, value, *__: singly.append(value))

    assert not intake.add_run(encoded([*known, new]), "metrics", NOW)
    assert intake.drain().points == {}
    intake.add_run(encoded([*known, new]), "metrics", NOW, lambda number: (0, number, 1))
    again = intake.drain()
    assert (singly, again.ignored, again.points.keys()) == (encoded([new]), 1, first.points.keys())


def test_the_layouts_of_lines_stay_bounded_while_a_tag_varies(monkeypatch):
    monkeypatch.setattr(influx_runs, "_MOST_BYTES", 10_000)
    lines = influx_runs.KnownLines(lambda *_: influx_runs.Layout((Token(("m", "k", 0)),), (0,)))
    run = lines.read_run([b"m,request=%d value=%d 1772460000" % (n, n) for n in range(500)])
    assert (run.values, len(lines) < 25) == (list(range(500)), True)
