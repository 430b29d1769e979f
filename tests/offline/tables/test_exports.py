"""What real tools export gives the clean file's result."""

import json
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaws_stream.errors import InputError
from gaws_stream.services.publishing import check_streamable
from gaws_stream.streaming.points import PointKind
from tests.support.exports import (
    EXPORTS,
    FLUX_ROWS,
    SERIES,
    START,
    TIMES,
    book,
    flux_table,
    long,
    matrix,
    prometheus,
    write,
)
from tests.support.mutations import mutations
from tests.support.requirements import shared
from tests.support.tables import keys, notes_on, read, result


@pytest.mark.parametrize("tool", EXPORTS)
def test_each_tools_export_is_read_without_a_flag(tool):
    content, fleet, key = EXPORTS[tool]
    assert result(content) == (START, 3600, {key.format(name): values for name, values in SERIES.items()})
    assert list(keys(content)) == [fleet]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("influxdb-annotated.csv", "host={}"),
        ("prometheus-range.json", "instance={}"),
        *((name, "{}") for name in ("sheet.xlsx", "grafana-units.csv", "kibana.csv", "home-assistant.csv")),
        ("units-and-total.csv", "{}"),
    ],
)
def test_the_shared_exports_hold_the_clean_files_values(name, key):
    start, step, clean = result(shared("data/exports/clean.csv").read_bytes())
    expected = {key.format(host): values for host, values in clean.items()}
    assert result(shared(f"data/exports/{name}").read_bytes()) == (start, step, expected)


def test_a_tool_is_known_by_its_columns_in_any_order_and_case():
    content = EXPORTS["home assistant"][0]
    header, *rows = (line.split(",")[::-1] for line in content.splitlines())
    assert result(write([map(str.upper, header), *rows])) == result(content)


def test_flux_is_named_as_the_same_points_are_on_the_metrics_topic():
    rows = [[at, value, 2 * value, "http", key, "eu"] for at, value, _, _, key in FLUX_ROWS]
    content = flux_table(rows, fields=("latency", "bytes"), tags=("host", "zone"))
    settings = {"fleet_labels": "zone", "drop_metrics": "*bytes"}
    assert keys(content, settings=settings) == {"http_latency{zone=eu}": [f"host={key}" for key in SERIES]}
    assert "leaves out 'http_bytes'" in notes_on(content, settings=settings)
    assert result(content, fleet="http_bytes")[2]["host=web-1,zone=eu"] == [2 * value for value in SERIES["web-1"]]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=\t\n" + text.replace(",", "\t"),
        lambda text: "Latency by host\n\n" + text.replace(",", ", "),
        lambda text: "\r".join('"{}"'.format(line.replace(",", '","')) for line in text.splitlines()),
        lambda text: "\v" + text,
    ],
    ids=["semicolons", "tabs", "a title and spaces", "quotes and CR", "a stray character"],
)
def test_flux_keeps_its_tables_and_names_however_it_was_saved(saved):
    content = flux_table(FLUX_ROWS, result="mean") + flux_table(FLUX_ROWS, result="max")
    assert keys(saved(content)) == keys(content)
    assert result(saved(content), fleet="http_latency_max") == result(content, fleet="http_latency_max")


@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame.to_csv(index=False),
        lambda frame: frame.assign(**{"Unnamed: 0": range(len(frame))}).iloc[:, ::-1].to_csv(index=False),
        lambda frame: frame.to_parquet(),
        lambda frame: frame.to_json(orient="records", date_format="iso"),
        lambda frame: book(Data=[list(frame), *frame.astype({"_time": str}).to_numpy().tolist()]),
        lambda frame: (
            frame.pivot_table("_value", ["result", "table", "_time", "_measurement", "host"], "_field")
            .astype({"bytes": str})
            .to_parquet()
        ),
    ],
    ids=["CSV", "another order and an index", "Parquet", "JSON", "a workbook", "pivoted, with numbers as text"],
)
def test_flux_keeps_its_fleets_and_keys_when_saved_from_a_frame(saved):
    rows = FLUX_ROWS + [[at, 2 * value, "bytes", "http", key] for at, value, _, _, key in FLUX_ROWS]
    frame = pd.read_csv(StringIO(flux_table(rows, annotated=False)), parse_dates=["_time"]).iloc[:, 1:]
    expected = {f"host={key}": values for key, values in SERIES.items()}
    assert keys(saved(frame)) == {"http_bytes": list(expected), "http_latency": list(expected)}
    assert result(saved(frame), fleet="http_latency", settings={"timezone": "Asia/Tokyo"}) == (START, 3600, expected)


def test_each_result_of_a_flux_query_is_a_fleet():
    content = flux_table(FLUX_ROWS, result="mean") + flux_table(FLUX_ROWS, result="max")
    assert list(keys(content)) == ["http_latency_max", "http_latency_mean"]


def test_each_query_of_a_datadog_graph_is_a_fleet():
    rows = [row for query in "ab" for row in long(lambda at, key, value, query=query: [query, key, at, value])]
    assert keys(write([["query", "group", "time", "value"], *rows])) == {"a": list(SERIES), "b": list(SERIES)}


@pytest.mark.parametrize("tool", ["flux", "prometheus"])
def test_a_flag_overrules_the_tools_own_naming(tool):
    assert result(EXPORTS[tool][0], key_column=("host",)) == (START, 3600, SERIES)


def test_counters_are_known_by_name_and_those_that_share_a_key_add_up():
    counters = [
        {"metric": {"__name__": "hits_total", "host": "a", "cpu": cpu}, "values": [[START, start], [START + 60, end]]}
        for cpu, start, end in [("0", "100", "160"), ("1", "5", "35")]
    ]
    assert result(prometheus(counters))[2] == {"cpu=0,host=a": [None, 60], "cpu=1,host=a": [None, 30]}
    assert result(prometheus(counters), settings={"drop_labels": "cpu"})[2] == {"host=a": [None, 90]}
    check_streamable(read(prometheus(counters)))
    with pytest.raises(InputError, match="several counters share a key"):
        check_streamable(read(prometheus(counters), settings={"drop_labels": "cpu"}))
    (fleet,) = read(prometheus(counters), settings={"gauges": "hits*"})
    assert set(fleet.points.data["kind"]) == {PointKind.GAUGE}


def test_what_a_server_says_about_its_answer_is_passed_on():
    histogram = {"metric": {"host": "h"}, "histograms": [[START, {"count": "1"}]]}
    said = notes_on(prometheus([*matrix(), histogram], warnings=["a store was not reached"]))
    assert "a store was not reached" in said
    assert "left out native histograms" in said
    assert "PartialData" in notes_on(EXPORTS["cloudwatch get-metric-data"][0].replace("Complete", "PartialData"))
    assert "words, not numbers: 'switch.0'" in notes_on(EXPORTS["home assistant"][0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps({"status": "error", "errorType": "bad_data", "error": "too many points"}), "failed: too many"),
        (prometheus([]), "found no points"),
        (prometheus([{"metric": {}, "values": [[START]]}]), r"as Prometheus writes it.*result\[0\].values"),
        (prometheus([{"metric": {}, "values": [[START, "many"]]}]), "series 1, column 'value': 'many' is not a number"),
        (prometheus([{"metric": {}, "values": "\ud800"}]), "surrogate"),
        (prometheus(matrix()) + '\n{"time": 1}', "document 2 is not the answer"),
        (prometheus(matrix(), indent=2)[:-30], "not valid JSON"),
        ('{"results": [{"statement_id": 0, "error": "database not found"}]}', "database not found"),
        (flux_table(FLUX_ROWS) + "#datatype,string,long\n,error,reference\n,out of memory,576\n", "failed: out of mem"),
        (flux_table([]), "no rows of data"),
    ],
    ids=range(10),
)
def test_an_answer_that_cannot_be_used_says_why(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("tool", ["flux", "prometheus", "workbook"])
def test_exports_come_under_the_limit_on_cells(tool):
    with pytest.raises(InputError, match="max_file_cells"):
        read(EXPORTS[tool][0], settings={"max_file_cells": 100})


@given(
    st.lists(st.text("ab ,=\"'é#", min_size=1).map("h{}h".format), min_size=1, max_size=3, unique=True),
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=3),
)
def test_flux_and_prometheus_agree_on_any_labels_and_values(hosts, values):
    points = list(zip(TIMES, values, strict=False))
    flux = flux_table([[at, repr(value), "value", "m", host] for host in hosts for at, value in points])
    pairs = [[at.timestamp(), repr(value)] for at, value in points]
    answer = prometheus([{"metric": {"__name__": "m", "host": host}, "values": pairs} for host in hosts])
    assert result(flux) == result(answer)
    assert list(result(flux)[2].values()) == [values] * len(hosts)


@given(st.sampled_from(list(EXPORTS)), st.data())
def test_a_damaged_export_is_read_or_refused_in_words(tool, data):
    content = EXPORTS[tool][0]
    try:
        fleets = read(data.draw(mutations(content.encode() if isinstance(content, str) else content)))
        read_whole = all(not np.isinf(fleet.windows().values).any() for fleet in fleets)
    except InputError as error:
        read_whole = bool(str(error))
    assert read_whole
