"""Line protocol in bulk. A series' lines differ only in their values and times, so the rest is parsed once.

The numbers are cut out of all lines in one pass, and what remains of each line is looked up.
"""

import re
from collections.abc import Callable, Sequence
from itertools import chain, compress, repeat
from operator import itemgetter
from typing import NamedTuple

import msgspec
import numpy as np

from gaws_stream.wire.formats.base import Run, Token

# The series, the fields and the time. A line with fewer parts gives three empty ones.
_LINE = re.compile(rb"(?:([^ \n]*+(?:(?<=\\) [^ \n]*+)*+) (.*) (.*)|.*)\n")
_NO_SEPARATOR = bytes(set(range(256)) - set(b" \n"))
# One that cannot have been cut off.
_TIME = re.compile(rb"\d{10}+(?:\d{3}){0,3}+\r?")
_TEXT = re.compile(rb'(?<!\\)="(?:[^"\\\n]++|\\.)*+"')
_NUMBER = re.compile(rb"=(-?+\d++(?:(?:\.\d++)?+(?:[eE][-+]?+\d++)?+(?![iu]))?+)")
_ONE_FIELD = re.compile(rb"(\w++)=0i?")
# What remains of a value and a time without their digits and signs.
_SKELETONS = {b" ", b"i ", b". ", b"e ", b".e "}
_read_pairs = msgspec.json.Decoder(list[tuple[float, int]]).decode
# A message that starts in any other way may be in another format.
_PLAIN_SERIES = re.compile(r"\w[^\x01]*+", re.ASCII)
_LONGEST_LINE = 16 * 1024
# The layouts start afresh past about this many bytes.
_MOST_BYTES = 96 * 1024 * 1024
_LINE_BYTES, _TAG_BYTES, _FIELD_BYTES = 350, 170, 180


class Layout(NamedTuple):
    """A line's series, and for each the place of its value among the line's numbers."""

    tokens: tuple[Token, ...]
    places: tuple[int, ...]


_NOT_PLAIN = Layout((), ())


class KnownLines(dict[tuple[bytes, bytes], Layout]):
    """Layouts by a line's series and its fields, with every number 0 and every string empty."""

    def __init__(self, layout_of: Callable[[str, str], Layout | None]) -> None:
        self._layout_of = layout_of
        self._bytes = 0
        # By all that precedes the value, for lines of one field.
        self._single: dict[bytes, Token] = {}

    def read_run(self, messages: Sequence[bytes]) -> Run:
        """Telegraf sends what it scrapes as one line of one field to a message, which needs the least work."""
        parts = list(map(bytes.rpartition, messages, repeat(b"=")))
        found = list(map(self._single.get, map(itemgetter(0), parts)))
        tokens = list(filter(None, found))
        if (read := _values_and_times(list(compress(map(itemgetter(2), parts), found)))) is None:
            return self._read_lines(messages)
        values, times = read
        if len(tokens) == len(messages):
            return Run(tokens, times, values, np.arange(len(messages)), set())
        single = np.fromiter(map(bool, found), bool, len(found))
        places = np.flatnonzero(~single)
        rest = self._read_lines([messages[place] for place in places.tolist()])
        return Run(
            chain(tokens, rest.identities),
            [*times, *rest.times],
            [*values, *rest.values],
            np.concatenate([np.flatnonzero(single), places[rest.messages]]),
            set(places[list(rest.others)].tolist()),
        )

    def _read_lines(self, messages: Sequence[bytes]) -> Run:
        trimmed = list(map(bytes.removesuffix, messages, repeat(b"\n")))
        series, each_fields, stated = _parts(b"\n".join(trimmed))
        fields = b"\n".join(each_fields)
        pieces = _NUMBER.split(_TEXT.sub(b'=""', fields) if b'"' in fields else fields)
        blanked = b"=0".join(pieces[::2]).split(b"\n")
        layouts = list(map(self.__getitem__, zip(series, blanked, strict=True)))

        message = np.arange(len(messages))
        if len(series) > len(messages):
            message = np.repeat(message, _counts(trimmed, b"\n") + 1)
        places = list(map(itemgetter(1), layouts))
        sizes = np.fromiter(map(len, places), np.intp, len(places))
        line = np.repeat(np.arange(len(series)), sizes)
        numbers = _counts(blanked, b"=0")
        place = (np.cumsum(numbers) - numbers)[line] + np.fromiter(chain.from_iterable(places), np.intp, len(line))
        values = np.fromiter(map(float, pieces[1::2]), np.float64, len(pieces) // 2)

        # The time 0 is refused, which has its message read on its own.
        epochs = {text: int(text) if _TIME.fullmatch(text) else 0 for text in set(stated)}
        times = np.fromiter(map(epochs.__getitem__, stated), object, len(stated))
        barren = np.flatnonzero(sizes == 0).tolist()
        others = {int(message[at]) for at in barren if layouts[at] is _NOT_PLAIN or not times[at]}
        tokens = chain.from_iterable(map(itemgetter(0), layouts))
        return Run(tokens, times[line].tolist(), values[place].tolist(), message[line], others)

    def __missing__(self, line: tuple[bytes, bytes]) -> Layout:
        series, fields = (part.decode(errors="surrogateescape") for part in line)
        size = len(series) + len(fields)
        if size > _LONGEST_LINE or not _PLAIN_SERIES.fullmatch(series):
            return _NOT_PLAIN
        if (layout := self._layout_of(series, fields)) is None:
            return _NOT_PLAIN
        if self._bytes > _MOST_BYTES:
            self.clear()
            self._single.clear()
            self._bytes = 0
        self._bytes += _LINE_BYTES + 3 * size + _TAG_BYTES * series.count(",")
        self._bytes += sum(_FIELD_BYTES + len(token.identity[0]) for token in layout.tokens)
        self[line] = layout
        if len(layout.tokens) == 1 and (field := _ONE_FIELD.fullmatch(line[1])):
            self._single[line[0] + b" " + field[1]] = layout.tokens[0]
        return layout


def _values_and_times(endings: list[bytes]) -> tuple[list[float | None], list[int | float | str]] | None:
    """Of texts like `93.5 1772460000`, or None if any is unusual. JSON's reader is the fastest for numbers."""
    text = b"\t".join(endings).replace(b"\n\t", b"\t").removesuffix(b"\n")
    skeletons = text.translate(None, b"0123456789+-").split(b"\t")
    if len(skeletons) != len(endings) or not _SKELETONS.issuperset(skeletons):
        return None
    array = b"[[%b]]" % text.replace(b"i ", b" ").replace(b" ", b",").replace(b"\t", b"],[")
    try:
        # As a whole number, it would lose its sign.
        pairs = _read_pairs(array.replace(b"[-0,", b"[-0.0,"))
    except ValueError:
        return None
    times = list(map(itemgetter(1), pairs))
    if not all(_TIME.fullmatch(b"%d" % time) for time in set(times)):
        return None
    return list(map(itemgetter(0), pairs)), times


def _parts(text: bytes) -> tuple[Sequence[bytes], Sequence[bytes], Sequence[bytes]]:
    """Each line's series, fields and time. Mostly no name or string holds a space, and splitting is enough."""
    separators = text.translate(None, _NO_SEPARATOR) + b"\n"
    if separators == b"  \n" * (len(separators) // 3):
        parts = text.replace(b"\n", b" ").split(b" ")
        return parts[::3], parts[1::3], parts[2::3]
    series, fields, times = zip(*_LINE.findall(text + b"\n"), strict=True)
    return series, fields, times


def _counts(texts: Sequence[bytes], part: bytes) -> np.ndarray:
    return np.fromiter(map(bytes.count, texts, repeat(part)), np.intp, len(texts))
