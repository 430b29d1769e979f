"""From a metric and its labels to a known series, remembered so that most points need only a look-up."""

from datetime import UTC

from msgspec import Struct

from gaws_stream.wire.formats.base import Identity, Refusal, Token, quoted
from gaws_stream.wire.intake.limits import Limits
from gaws_stream.wire.intake.naming import Naming
from gaws_stream.wire.intake.roster import Calendar, Fleet

# The cache starts afresh past about this many bytes, since left-out labels can vary without bound.
_CACHE_BYTES = 192 * 1024 * 1024
_ENTRY_BYTES, _LABEL_BYTES = 350, 170


class Series(Struct, gc=False, eq=False):
    fleet: Fleet
    key: str
    source: int
    kind: int


# Stands in the cache for every series that the settings leave out.
LEFT_OUT = Series(Fleet("", Calendar(0, UTC), 0), "", 0, 0)


class SeriesCache(dict[Identity | Token, Series]):
    """A series that is not known reads as None."""

    _bytes = 0

    def __missing__(self, name: Identity | Token) -> Series | None:
        if isinstance(name, Token) and (series := self.get(name.identity)):
            self.remember(name, series)
            return series
        return None

    def remember(self, name: Identity | Token, series: Series) -> None:
        if self._bytes > _CACHE_BYTES:
            self.clear()
        self._bytes += _ENTRY_BYTES + size_of(name.identity if isinstance(name, Token) else name) + len(series.key)
        self[name] = series

    def clear(self) -> None:
        super().clear()
        self._bytes = 0


def size_of(identity: Identity) -> int:
    """About its bytes in memory."""
    metric, labels, _ = identity
    if isinstance(labels, str):
        return len(metric) + len(labels)
    return len(metric) + sum(_LABEL_BYTES + len(label) + len(str(text)) for label, text in labels)


def name_series(identity: Identity, naming: Naming, limits: Limits) -> tuple[str, str, int, int] | None:
    """The fleet, key, source and kind; None for a metric that the settings leave out."""
    metric, labels = naming.apply_templates(*identity[:2])
    if not naming.keeps(metric):
        return None
    if not isinstance(labels, str) and len(labels) > limits.max_labels:
        detail = f"{quoted(metric)} has {len(labels):,} labels, and the limit max_labels is {limits.max_labels:,}"
        raise Refusal("max_labels", detail)
    try:
        fleet, key, source = naming.place(metric, labels)
        (fleet + key).encode()
    except UnicodeError:
        raise Refusal("bad_point", f"a name or label of {quoted(metric)} is not valid UTF-8") from None
    if not metric or not key:
        raise Refusal("bad_point", f"the {'key' if metric else 'metric'} is empty")
    for name in fleet, key:
        if len(name) > limits.max_key_length:
            limit = f"the limit max_key_length is {limits.max_key_length:,}"
            raise Refusal("max_key_length", f"the name {quoted(name)} has {len(name):,} characters, and {limit}")
    return fleet, key, source, int(naming.kind(metric, identity[2]))
