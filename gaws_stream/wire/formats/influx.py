"""InfluxDB's line protocol, Telegraf's default: `cpu,host=web-17 usage_idle=93.5,procs=212i 1772460000000000000`."""

import re
from dataclasses import replace

from gaws_stream.wire.formats.base import Labels, Readings, Token
from gaws_stream.wire.formats.influx_runs import KnownLines, Layout
from gaws_stream.wire.formats.lines import NUMBER, line_format
from gaws_stream.wire.formats.telegraf import read_fields

# A backslash escapes only a space, a comma or an equals sign. Writers leave any other as it is, as in `C:\new`.
_NAME = r"(?:[^ ,=\\\n]++|\\[ ,=]?+)++"
_TEXT = r"(?:[^ ,\\\n]++|\\[ ,=]?+)++"
_NOT_NUMBER = r'"(?:[^"\\]++|\\[\s\S])*+"|[Tt]rue|TRUE|[Ff]alse|FALSE|[TtFf]'
_VALUE = rf"(?:-?\d++[iu]|{NUMBER}|{_NOT_NUMBER})"
_LINE = (
    rf"(?P<measurement>{_TEXT})(?P<tags>(?:,{_NAME}={_TEXT})*+) ++"
    rf"(?P<fields>{_NAME}={_VALUE}(?:,{_NAME}={_VALUE})*+)(?: ++(?P<time>-?\d{{1,25}}+))?+"
)
_WHOLE_LINE = re.compile(_LINE, re.ASCII)
_TAG = re.compile(rf",({_NAME})=({_TEXT})")
_FIELD = re.compile(rf"({_NAME})=(?:({NUMBER})[iu]?|{_NOT_NUMBER})(?:,|$)", re.ASCII)
_ESCAPED = re.compile(r"\\([ ,=])")


def _read(line: re.Match[str]) -> Readings:
    measurement, labels, fields = _parts(line)
    time = None if line["time"] is None else int(line["time"])
    return read_fields(measurement, labels, time, [(name, float(number)) for name, number in fields])


def _layout(series: str, fields: str) -> Layout | None:
    """What a line makes whose numbers have all been set to 0; None if it is no such line."""
    line = _WHOLE_LINE.fullmatch(f"{series} {fields}")
    if not line or line.span("fields") != (len(series) + 1, line.end()):
        return None
    measurement, labels, numbers = _parts(line)
    if len(numbers) != fields.count("=0") or any(number != "0" for _, number in numbers):
        return None
    # Each field gets its place for a value, which shows where the readings' values come from.
    readings = list(read_fields(measurement, labels, None, [(name, at) for at, (name, _) in enumerate(numbers)]))
    return Layout(tuple(Token(identity) for identity, _, _ in readings), tuple(int(at or 0) for _, _, at in readings))


def _parts(line: re.Match[str]) -> tuple[str, Labels, list[tuple[str, str]]]:
    """The measurement, its tags and its numeric fields."""
    measurement, tags = line["measurement"], _TAG.findall(line["tags"])
    fields = [field for field in _FIELD.findall(line["fields"]) if field[1]]
    if "\\" in line[0]:
        measurement = _unescape(measurement)
        tags = [(_unescape(name), _unescape(value)) for name, value in tags]
        fields = [(_unescape(name), number) for name, number in fields]
    return measurement, tuple(tags), fields


def _unescape(text: str) -> str:
    return _ESCAPED.sub(r"\1", text)


FORMAT = replace(line_format("influx", "InfluxDB line protocol", _LINE, _read), read_run=KnownLines(_layout).read_run)
