"""What a format makes of a message, and the two kinds of format."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gaws_stream.streaming.points import PointKind
from gaws_stream.wire.rejected import Cause

GAUGE, CUMULATIVE, INCREMENT = PointKind.GAUGE, PointKind.CUMULATIVE, PointKind.INCREMENT

LabelValue = str | int | float | bool | None
Labels = tuple[tuple[str, LabelValue], ...]
# The metric; its labels, or a ready key; and the kind. Plain tuples, as one is made and hashed for every point.
Identity = tuple[str, Labels | str, PointKind]
# As the producer wrote it: an epoch in any unit, ISO 8601 text, or None.
RawTime = int | float | str | None
# Starts the name of a label that only tells senders apart, unless `key_labels` or `fleet_labels` asks for it.
ASIDE = "\0"


class Interval(NamedTuple):
    """The stretch in which an increment came about, in epoch nanoseconds."""

    start: int
    end: int
    # The sum and the count of a mean must be shared out alike, so neither is kept whole.
    of_mean: bool = False


Reading = tuple[Identity, RawTime | Interval, float | None]

Shape = TypeVar("Shape")

_QUOTED_LENGTH = 60


class Refusal(Exception):
    """Why a point or a message cannot be used. A format yields it for one point, and raises it for all."""

    def __init__(self, cause: Cause, detail: str) -> None:
        self.cause, self.detail = cause, detail


Readings = Iterable[Reading | Refusal]


class Token(Struct, gc=False, eq=False):
    """Stands for an identity that a format has remembered, and is looked up without hashing all its labels."""

    identity: Identity


class Run(NamedTuple):
    """The readings of many messages, as columns. `others` are the messages that must be read one by one instead."""

    identities: Iterable[Identity | Token]
    times: list[int | float | str]
    values: list[float | None]
    messages: NDArray[np.intp]
    others: set[int]


ReadRun = Callable[[Sequence[bytes]], Run]


@dataclass(frozen=True)
class JsonFormat(Generic[Shape]):
    """A format of JSON objects, which may come alone, in an array or one a line.

    `recognises` says whether an object is meant as this format, even if it is faulty. The required fields of `shape`
    must imply it, since an object that fits the shape is read without asking. `envelope` is a field in which the
    producer may wrap one object, or an array of them. `read_run` is a shortcut for messages of one flat, timed and
    faultless point each.
    """

    name: str
    shape: type[Shape]
    recognises: Callable[[dict[str, Any]], bool]
    read: Callable[[Shape], Readings]
    envelope: str | None = None
    read_run: ReadRun | None = None


@dataclass(frozen=True)
class RawFormat:
    """A format of text lines or binary messages. With `sends_blanks`, an empty message beside it is no fault."""

    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes], Readings]
    binary: bool = False
    sends_blanks: bool = False
    read_run: ReadRun | None = None


Format = JsonFormat[Any] | RawFormat


def histogram(
    metric: str, labels: Labels, time: RawTime | Interval, delta: bool, count: float | None, total: float | None
) -> Iterator[Reading]:
    """Two metrics: the count, and the mean, which each step works out from its own sum and count."""
    kind, divisor = (INCREMENT, PointKind.INCREMENT_COUNT) if delta else (CUMULATIVE, PointKind.CUMULATIVE_COUNT)
    yield (f"{metric}_count", labels, kind), time, count
    if total is not None:
        time = time._replace(of_mean=True) if isinstance(time, Interval) else time
        yield (f"{metric}_mean", labels, kind), time, total
        yield (f"{metric}_mean", labels, divisor), time, count


def to_number(value: object) -> float | None:
    """A number, or the text of one. Raises ValueError for anything else, short of null."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"the value {quoted(value)} is not a number")
    try:
        return float(value)
    except (ValueError, OverflowError):
        raise ValueError(f"the value {quoted(value)} is not a number") from None


def quoted(text: object) -> str:
    """A short, printable excerpt of a sender's text for a refusal."""
    shown = repr(text[: _QUOTED_LENGTH + 1] if isinstance(text, str | bytes) else text)
    return shown if len(shown) <= _QUOTED_LENGTH else shown[:_QUOTED_LENGTH] + "…"
