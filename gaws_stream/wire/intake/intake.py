"""Taking messages in, and handing their points on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

from gaws_stream.streaming.points import NANOSECONDS, PointKind, Points
from gaws_stream.wire.formats.base import Format, Identity, Interval, LabelValue, RawTime, Refusal, Token, quoted
from gaws_stream.wire.formats.instants import to_nanoseconds
from gaws_stream.wire.formats.reader import Reader
from gaws_stream.wire.intake.intervals import share_out
from gaws_stream.wire.intake.limits import Limits
from gaws_stream.wire.intake.naming import Naming
from gaws_stream.wire.intake.roster import Calendar, Roster
from gaws_stream.wire.intake.runs import sift
from gaws_stream.wire.intake.series import LEFT_OUT, Series, SeriesCache, name_series, size_of
from gaws_stream.wire.intake.taken import Taken
from gaws_stream.wire.records import SCHEMA
from gaws_stream.wire.rejected import RejectedRecord, as_text
from gaws_stream.wire.times import format_duration

READER_FAILED = "the reader failed, which is a bug"

# A message's partition, offset and Kafka timestamp.
Origin = tuple[int, int, int]

_MILLISECOND = 1_000_000
# Many points may share one oversized name, which the message holds once, and each costs the whole of it to refuse.
_MOST_WASTED_BYTES = 256 * 1024 * 1024
_RUNNING_TOTALS = (PointKind.CUMULATIVE, PointKind.CUMULATIVE_COUNT)


@dataclass(frozen=True)
class Drained:
    points: dict[str, Points]
    rejected: list[RejectedRecord]
    ignored: int
    """Points of metrics that the settings leave out."""


class Intake:
    """Nothing that a message holds makes `add` raise, and a message that comes again gives the same points."""

    def __init__(
        self,
        formats: Callable[[str], Sequence[Format]],
        naming: Naming,
        limits: Limits,
        calendar: Callable[[str], Calendar],
    ) -> None:
        """`formats` gives those that a topic may carry, and `calendar` a fleet's."""
        self._formats, self._naming, self._limits = formats, naming, limits
        self._roster = Roster(limits, calendar)
        self._readers: dict[str, Reader] = {}
        self._series = SeriesCache()
        self._taken = Taken()
        self._rejected: list[RejectedRecord] = []
        self._ignored = 0
        self._now, self._horizon = -1.0, 0

    def add(self, value: bytes | None, topic: str, partition: int, offset: int, timestamp_ms: int, now: float) -> None:
        if now != self._now:
            self._set_now(now)
        taken = self._taken
        reader = self._readers.get(topic) or self._new_reader(topic)
        first: Refusal | None = None
        index = faults = ignored = wasted = 0
        try:
            for reading in reader.read(value):
                index += 1
                if index > self._limits.max_message_points:
                    index -= 1
                    limit = f"the limit max_message_points, {self._limits.max_message_points:,}"
                    raise Refusal("max_message_points", f"the points past {limit}, were not read")
                try:
                    if isinstance(reading, Refusal):
                        raise reading
                    identity, stated, number = reading
                    series = self._series.get(identity) or self._new_series(identity, stated, timestamp_ms)
                    if series is LEFT_OUT:
                        ignored += 1
                        continue
                    fleet = series.fleet
                    if stated is None:
                        # Its place in the log sets it apart from equal points of the same millisecond.
                        time = _kafka_time(timestamp_ms) + offset % _MILLISECOND
                        if series.kind not in _RUNNING_TOTALS:
                            source = (crc32(f"{topic} {partition} {offset}".encode(), series.source) + index) % 2**32
                            series = Series(fleet, series.key, source, series.kind)
                    elif stated == fleet.last_stated:
                        time = fleet.last_time
                    elif isinstance(stated, Interval):
                        index += self._add_shares(series, stated, number) - 1
                        continue
                    else:
                        time = fleet.last_time = to_nanoseconds(stated, fleet.zone)
                        fleet.last_stated = stated
                    if time > self._horizon:
                        raise self._refuse_future(stated or timestamp_ms)
                    taken.series.append(series)
                    taken.times.append(time)
                    taken.values.append(number)
                except Refusal as refusal:
                    first, faults = first or refusal.with_traceback(None), faults + 1
                    if refusal.cause in ("max_labels", "max_key_length"):
                        wasted += size_of(identity)
                        if wasted > _MOST_WASTED_BYTES:
                            first = Refusal(refusal.cause, f"{refusal.detail}; the rest of the message was not read")
                            break
        except Refusal as refusal:
            first, faults, index = refusal.with_traceback(None), faults + 1, index + 1
        except Exception as error:
            # A reader's own fault would otherwise stop the router at this message, after every restart.
            first, faults, index = Refusal("unreadable", f"{READER_FAILED}: {error!r:.200}"), faults + 1, index + 1
        self._ignored += ignored
        if first is not None:
            original, encoding = as_text(value)
            self._rejected.append(
                RejectedRecord(
                    schema=SCHEMA,
                    cause=first.cause,
                    detail=first.detail.encode(errors="replace").decode(),
                    topic=topic,
                    partition=partition,
                    offset=offset,
                    faults=faults,
                    accepted=index - faults - ignored,
                    size=len(value or b""),
                    original=original,
                    encoding=encoding,
                )
            )

    def add_run(
        self, values: Sequence[bytes | None], topic: str, now: float, origin: Callable[[int], Origin] | None = None
    ) -> bool:
        """As `add` for each, and several times as fast for those that hold only plain points of known series.

        `origin` says where the nth message came from, which only the others need. If there are any and it is not
        given, none is taken and the answer is False.
        """
        self._set_now(now)
        others: Sequence[int] = range(len(values))
        if values and topic in self._readers and (run := self._readers[topic].read_run(values)):
            known = sift(run, self._series, self._roster.zones, self._horizon, self._limits.max_message_points)
            others = sorted(known.others)
            if origin or not others:
                self._taken.extend(known.taken)
                self._ignored += known.ignored
        if origin is None:
            return not others
        for number in others:
            self.add(values[number], topic, *origin(number), now)
        return True

    def drain(self) -> Drained:
        """All that has come in since the last drain."""
        taken = self._taken.by_fleet()
        for fleet, points in taken.items():
            self._roster.saw(fleet, points.keys, self._now)
        drained = Drained({fleet.name: points for fleet, points in taken.items()}, self._rejected, self._ignored)
        self._taken, self._rejected, self._ignored = Taken(), [], 0
        if self._roster.expire(self._now):
            self._series.clear()
        return drained

    def last_format(self, topic: str) -> str | None:
        """The format of the topic's latest message, if it had one."""
        return self._readers[topic].format

    def left_out_labels(self) -> Iterator[tuple[Identity, Series, dict[str, LabelValue]]]:
        """Each known series, with its labels that are in neither its fleet nor its key."""
        for identity, series in self._series.items():
            if isinstance(identity, Token):
                continue
            _, labels = self._naming.apply_templates(*identity[:2])
            if series is not LEFT_OUT and not isinstance(labels, str):
                yield identity, series, dict(self._naming.sort_labels(labels)[2])

    def _add_shares(self, series: Series, interval: Interval, amount: float | None) -> int:
        if interval.end > self._horizon:
            raise self._refuse_future(interval.end)
        times, shares = share_out(interval, amount, series.fleet.step)
        self._taken.extend(Taken([series] * len(times), times, shares))
        return len(times)

    def _set_now(self, now: float) -> None:
        self._now, self._horizon = now, min(int((now + self._limits.max_future) * NANOSECONDS), 2**63 - 1)

    def _new_reader(self, topic: str) -> Reader:
        self._readers[topic] = Reader(self._formats(topic), self._limits.max_message_bytes, self._limits.max_json_depth)
        return self._readers[topic]

    def _new_series(self, identity: Identity, stated: RawTime | Interval, timestamp_ms: int) -> Series:
        named = name_series(identity, self._naming, self._limits)
        if named is None:
            self._series.remember(identity, LEFT_OUT)
            return LEFT_OUT
        fleet, key, source, kind = named
        stated = stated.end if isinstance(stated, Interval) else stated
        # A point that is refused for its time must not use up a place in the fleet.
        time = _kafka_time(timestamp_ms) if stated is None else to_nanoseconds(stated, self._roster.zone(fleet))
        if time > self._horizon:
            raise self._refuse_future(stated or timestamp_ms)
        series = Series(self._roster.admit(fleet, key, self._now), key, source, kind)
        self._series.remember(identity, series)
        return series

    def _refuse_future(self, time: RawTime) -> Refusal:
        limit = f"the limit max_future, {format_duration(self._limits.max_future)}"
        return Refusal("future_time", f"the time {quoted(time)} is ahead of the router's clock by more than {limit}")


def _kafka_time(timestamp_ms: int) -> int:
    if timestamp_ms <= 0:
        raise Refusal("bad_time", "the point has no time, and its message has no Kafka timestamp")
    return timestamp_ms * _MILLISECOND
