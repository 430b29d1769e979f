"""InfluxDB's answer to a Flux query: tables of CSV, each under its own header and perhaps annotations."""

import re
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import groupby

import numpy as np

from gaws_stream.errors import InputError
from gaws_stream.offline.table_options import TableOptions
from gaws_stream.offline.tables.formats.delimited import cut_rows
from gaws_stream.offline.tables.formats.rows import Row, under_header
from gaws_stream.offline.tables.numbers import holds_numbers
from gaws_stream.offline.tables.table import TEXT, Column, Identities, Note, Table, check_cells, combinations
from gaws_stream.settings import Settings
from gaws_stream.wire.formats.base import Identity
from gaws_stream.wire.formats.telegraf import field_identity

_ANNOTATIONS = ("#group", "#datatype", "#default")
# Once saved by a spreadsheet, it may have another delimiter, quotes and a title.
_HEADER = re.compile(rb'(?:"")?([,;\t]) *"?(?:result"?\1 *"?table"?\1|error"?\1 *"?reference"?$)')
_FIRST_LINES, _FIRST_BYTES = 12, 1 << 18
_HEADERS = (["", "result", "table"], ["", "error", "reference"])
# pandas calls a column without a name "Unnamed: 0".
_NOT_TAGS = ("", "Unnamed: 0", "result", "table", "_start", "_stop", "_time", "_value", "_field", "_measurement")


def flux_delimiter(data: bytes) -> str | None:
    """None unless a header of Flux's stands near the top."""
    headers = filter(None, map(_HEADER.match, data[:_FIRST_BYTES].splitlines()[:_FIRST_LINES]))
    return next((header[1].decode() for header in headers), None)


def read_flux(data: bytes, delimiter: str, options: TableOptions, source: str, settings: Settings, note: Note) -> Table:
    check_cells(source, data.count(delimiter.encode()) // 2, settings.max_file_cells)
    parts, grouped = [], set()
    for header, annotations, rows in _tables(cut_rows(data, delimiter, source)):
        part = under_header(rows, header, source, "line", settings.max_file_cells, note)
        if header[1] == "error" and len(part.lines):
            raise InputError(f"{source} is the answer to a query that failed: {part.columns[1].cells[0]}")
        for column, default in zip(part.columns[1:], annotations.get("#default", [])[1:], strict=False):
            column.cells[column.cells == ""] = default
        grouped |= {name for name, flag in zip(header, annotations.get("#group", ()), strict=False) if flag == "true"}
        parts.append(part)
    table = replace(_joined(parts, source, settings.max_file_cells), delimiter=delimiter)
    return name_flux_series(table, options, settings.max_file_cells, grouped)


def name_flux_series(table: Table, options: TableOptions, max_cells: int, grouped: Set[str] = frozenset()) -> Table:
    """Names the series as the same points in line protocol would be, if the columns are Flux's.

    They also come in a frame, as from the Python client, and in whatever that is saved as.
    """
    is_flux = {"result", "table", "_time", "_measurement"} <= {column.name for column in table.columns}
    if not is_flux or options.names_roles or table.identities or not len(table.lines):
        return table
    return _named(table, grouped, max_cells)


def _tables(rows: Iterator[Row]) -> Iterator[tuple[list[str], dict[str, list[str]], Iterator[Row]]]:
    header: list[str] = []
    for above, group in groupby(rows, lambda row: row[1][0] in _ANNOTATIONS or row[1][:3] in _HEADERS):
        if above:
            annotations = {cells[0]: cells for _, cells in group}
            header = annotations.get("", header)
        elif header:
            yield header, annotations, group


def _joined(parts: list[Table], source: str, max_cells: int) -> Table:
    """One table with the columns of all."""
    if not parts:
        raise InputError(f"{source} has no rows of data")
    names = dict.fromkeys(column.name for part in parts for column in part.columns)
    lines = np.concatenate([part.lines for part in parts])
    check_cells(source, len(names) * len(lines), max_cells)
    cells, start = {name: np.zeros(len(lines), TEXT) for name in names}, 0
    for part in parts:
        for column in part.columns:
            cells[column.name][start : start + len(part.lines)] = column.cells
        start += len(part.lines)
    return Table(source, [Column(name, position, cells[name]) for position, name in enumerate(names)], lines)


def _named(table: Table, grouped: Set[str], max_cells: int) -> Table:
    """A row for each value. After `pivot()` there is no `_value`, and each field is a column."""
    columns = {column.name: column for column in table.columns}
    others = [column for column in table.columns if column.name not in _NOT_TAGS]
    if "_value" in columns:
        fields, tags = [columns["_value"]], others
    else:
        tags = [column for column in others if column.name in grouped]
        tags = tags or [column for column in others if not holds_numbers(column)]
        fields = [column for column in others if column not in tags]
    if not fields:
        raise InputError(f"{table.source} has no column of numbers, only {table.titles()}")
    # Each `yield()` is a result, with the same series as the others.
    results = [columns["result"]] if len(columns["result"].distinct()[0]) > 1 else []
    named_by = [*(columns[name] for name in ("_measurement", "_field") if name in columns), *results, *tags]
    found, codes = combinations(named_by)
    check_cells(table.source, len(fields) * len(codes), max_cells)
    series: list[Identity] = []
    for field in fields:
        for cells in found:
            labels = {column.name: cell for column, cell in zip(named_by, cells, strict=True)}
            name = labels.pop("_field", "") or field.name.replace("_value", "value")
            measurement, result = labels.pop("_measurement"), labels.pop("result", "")
            metric, own, kind = field_identity(measurement, name, tuple(labels.items()))
            series.append((f"{metric}_{result}" if result else metric, own, kind))
    as_text = any(field.is_text for field in fields)
    values = [np.array(field.texts(), TEXT) if as_text and not field.is_text else field.cells for field in fields]
    return replace(
        table,
        columns=[
            replace(columns["_time"], position=0, cells=np.tile(columns["_time"].cells, len(fields))),
            Column("_value", 1, np.concatenate(values)),
        ],
        lines=np.tile(table.lines, len(fields)),
        identities=Identities(series, (np.arange(len(fields))[:, None] * len(found) + codes).ravel()),
    )
