"""Which columns hold the keys, the metric and the values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaws_stream.errors import InputError
from gaws_stream.offline.table_options import TableOptions
from gaws_stream.offline.tables.numbers import has_units, holds_numbers
from gaws_stream.offline.tables.table import Column, Note, Table, listed

_KEY = re.compile(r"key|(.*[ _])?(id|name)|series|host(name)?|instance|sensor|device|station|store|shop", re.IGNORECASE)
_METRIC = re.compile(r"metric([ _]?name)?|fleet|_?measurement|measure|variable|__name__|_field", re.IGNORECASE)
_VALUE = re.compile(r"_?value|val|y", re.IGNORECASE)
_INDEX = re.compile(r"(unnamed: \d+|index|#|\.\.\.1)?", re.IGNORECASE)
# A column splits a time's rows into series if it makes this many times as many points of them.
_SPLITS = 1.2
# A key column may leave a few rows in conflict without a second being needed.
_ENOUGH = 0.99
# Numbers pass for keys if each stands, on average, at this share of the moments.
_DENSE = 0.2
_MOST_LONG_COLUMNS = 32
# Columns that tell which tool wrote a table, in any order, and with that what its cells may not.
_TOOLS = {
    # Home Assistant, whose switches have words for states.
    ("entity_id", "state", "last_changed"): TableOptions(key_column=("entity_id",), value_column=("state",)),
    # Datadog.
    ("query", "group", "time", "value"): TableOptions(metric_column="query", key_column=("group",)),
    # Flux, where each window of an aggregate has its own start.
    ("result", "table", "_start", "_stop", "_time"): TableOptions(time_column=("_time",)),
}


@dataclass(frozen=True)
class Roles:
    """Without `keys` the table is wide, and each of `values` is a series."""

    values: Sequence[Column]
    keys: Sequence[Column] = ()
    metric: Column | None = None

    def describe(self, time: Sequence[Column]) -> str:
        def titles(columns: Sequence[Column]) -> str:
            return listed([column.title for column in columns])

        if self.keys:
            series = f"{titles(self.keys)} for the key (--key-column) and {titles(self.values)} for the value"
        else:
            series = f"no column for the key (--key-column), and a series from each of {titles(self.values)} as values"
        return f"took {titles(time)} for the time (--time-column), {series} (--value-column)"


def with_known_roles(table: Table, options: TableOptions) -> TableOptions:
    """The options, with what the header implies where they say nothing of the columns."""
    names = {column.name.casefold() for column in table.columns}
    for header, known in _TOOLS.items():
        if names.issuperset(header) and not options.names_roles:
            if known.metric_column and len(table.named([known.metric_column], "")[0].distinct()[0]) == 1:
                return options
            return replace(options, **{name: value for name, value in vars(known).items() if value})
    return options


def find_roles(
    table: Table, time: Sequence[Column], times: NDArray[np.int64], options: TableOptions, note: Note
) -> Roles:
    keys = table.named(options.key_column, "--key-column")
    values = table.named(options.value_column, "--value-column")
    metrics = table.named([options.metric_column] if options.metric_column else [], "--metric-column")
    taken = {*time, *keys, *values, *metrics}
    rest = [column for column in table.columns if column not in taken and (column.name or column.sample())]
    free = [column for column in rest if not _numbers_rows(column)]
    words = _find_words(free, times, len(values))
    if options.layout == "wide":
        if keys or metrics:
            raise InputError("a wide table has no --key-column or --metric-column")
    else:
        metrics = metrics or [column for column in words if _METRIC.fullmatch(column.name)][:1]
        others = [column for column in free if column not in metrics]
        words = [column for column in words if column not in metrics]
        keys = keys or _find_keys(others, words, _combined(times, metrics), len(values))
        if guessed := [
            key.title for key in keys if key in others and key not in words and not _KEY.fullmatch(key.name)
        ]:
            note(f"{table.source}: read the numbers in {guessed[0]} as keys; if not, give --key-column or --layout")
        if metrics and not keys and not options.metric_column:
            keys, metrics = metrics, []  # As in the `variable` and `value` of a melted frame.
        if not keys and (options.layout or metrics):
            raise InputError(f"{table.source}: cannot tell which column holds the keys; give --key-column")
    if not values:
        not_values = {*keys, *metrics, *words}
        values = [column for column in free if column not in not_values]
        if keys:
            values = [column for column in (*values, *words) if _VALUE.fullmatch(column.name)][:1] or values
        used = {*keys, *metrics, *values}
        if unused := [column.title for column in rest if column not in used]:
            flags = "--key-column or --value-column" if keys else "--value-column"
            note(f"{table.source}: left out column {listed(unused)}; {flags} names the ones to read")
    if not values:
        raise InputError(f"{table.source} has no column of numbers; give --delimiter or --value-column")
    return Roles(values, keys, metrics[0] if metrics else None)


def _find_words(free: list[Column], times: NDArray[np.int64], given_values: int) -> list[Column]:
    """The columns that hold no measurements."""
    words = {column for column in free if not holds_numbers(column)}
    moments = _combined(times, [])
    if len(moments) >= _SPLITS * _count(moments):
        labels = {column for column in free if column not in words and _is_label(column, moments)}
        words |= labels if len(words) + len(labels) < len(free) + given_values else set()
    return [column for column in free if column in words]


def _find_keys(free: list[Column], words: list[Column], moments: NDArray[np.intp], given_values: int) -> list[Column]:
    """As few columns as tell the rows of one moment apart; none if the table is wide."""
    count = _count(moments)
    has_value = given_values or any(_VALUE.fullmatch(column.name) for column in free)
    named = [column for column in free if _KEY.fullmatch(column.name)]
    if has_value and (exact := [column for column in named if column.name.lower() == "key" or len(free) == 2]):
        return exact[:1]
    if len(moments) < _SPLITS * count:
        # Each row has its own time, so only the names and the shape can tell.
        for column in filter(_recurs, dict.fromkeys((*named, *words))):
            if column not in words:
                fits = has_value
            else:
                fits = column in named or ((has_value or len(free) == 2) and len(column.distinct()[0]) > 1)
            if fits:
                return [column]
        return []
    candidates = [column for column in dict.fromkeys((*named, *words)) if _recurs(column)]
    candidates = [column for column in candidates if _count(_combined(moments, [column])) >= _SPLITS * count]
    if not candidates and len(free) <= _MOST_LONG_COLUMNS and len(free) + given_values > 1:
        return _numeric_key(free, moments)
    keys: list[Column] = []
    most = _count(_combined(moments, candidates))
    while candidates and _count(moments) < _ENOUGH * most:
        counts = [_count(_combined(moments, [column])) for column in candidates]
        keys.append(candidates.pop(next(index for index, one in enumerate(counts) if one >= _ENOUGH * max(counts))))
        moments = _combined(moments, keys[-1:])
    return keys


def _numeric_key(free: list[Column], moments: NDArray[np.intp]) -> list[Column]:
    """The column whose few different cells come up again at most moments, one to a row."""
    count, most = _count(moments), _count(_combined(moments, free))
    fitting = [
        column for column in free if _count(_combined(moments, [column])) >= max(_ENOUGH * most, _SPLITS * count)
    ]
    sizes = {
        column: len(column.distinct()[0]) for column in fitting if not _VALUE.fullmatch(column.name) and _recurs(column)
    }
    dense = [column for column, size in sizes.items() if _DENSE * size * count <= most]
    return sorted(dense, key=sizes.__getitem__)[:1]


def _is_label(column: Column, moments: NDArray[np.intp]) -> bool:
    """A size like `16 GB` or a bound like `100ms` comes up again at most moments, as a measurement does not."""
    return has_units(column) and _DENSE * len(column.distinct()[0]) * _count(moments) <= len(moments)


def _numbers_rows(column: Column) -> bool:
    return column.position == 0 and bool(_INDEX.fullmatch(column.name)) and all(map(str.isdecimal, column.sample()))


def _recurs(column: Column) -> bool:
    """Unlike a row's own id or a note in the margin, a key stands in every row and in several."""
    cells, codes = column.distinct()
    empty = int((codes == cells.index("")).sum()) if "" in cells else 0
    return 2 * len(cells) <= len(codes) and 2 * empty < len(codes)


def _combined(codes: NDArray[np.int64], columns: Sequence[Column]) -> NDArray[np.intp]:
    """Numbers the different combinations of the codes and the columns' cells, from 0."""
    combined = np.unique(codes, return_inverse=True)[1]
    for column in columns:
        cells, own = column.distinct()
        combined = np.unique(combined * len(cells) + own, return_inverse=True)[1]
    return combined


def _count(combined: NDArray[np.intp]) -> int:
    return int(combined.max()) + 1
