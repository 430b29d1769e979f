"""All the work of one partition, cut into short pieces."""

from collections import defaultdict, deque
from dataclasses import replace

import msgspec
import structlog

from gaws_stream.errors import InputError
from gaws_stream.services import metrics
from gaws_stream.services.kafka.admin import way_out_of_repartitioning
from gaws_stream.services.knowledge import skip_unreadable
from gaws_stream.services.scorer.fleet import FleetWork, speaks_for
from gaws_stream.services.scorer.journal import FOLD_POINTS, stored_segments
from gaws_stream.services.scorer.work import Commit, Now, Outgoing, Place, Work, to_refit
from gaws_stream.streaming.points import Points
from gaws_stream.wire.batches import decode_batch
from gaws_stream.wire.exchange import TickReport, TickReports, ViewRequest
from gaws_stream.wire.packing import DamagedError, pack, unpack
from gaws_stream.wire.records import SCHEMA, ViewRecord
from gaws_stream.wire.state import Layout, table_key, table_prefix
from gaws_stream.wire.topics import Topic

# Requests beyond these are dropped, oldest first; whoever asked has given up by then.
WAITING_VIEWS = 200

log = structlog.get_logger()


class Partition:
    """The agent appends to `inbox` the table keys of the batches that it has journalled, and to `views` requests."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.fleets: dict[str, FleetWork] = {}
        self.inbox: deque[bytes] = deque()
        self.views: deque[ViewRequest] = deque(maxlen=WAITING_VIEWS)
        self.loaded = False
        self._unfolded: set[bytes] = set()
        self._unfolded_points = 0
        self._unfolded_since = 0.0
        self._clocks_seen = 0
        self._reported: dict[str, TickReport] = {}
        self._sure_since: float | None = None
        self._refit_up = True

    def cycle(self, now: Now) -> Work:
        if self._sure_since is None or now.behind or not now.current:
            self._sure_since = now.steady
        now = replace(now, sure_since=self._sure_since)
        for fleet in self.fleets.values():
            fleet.listen()
        if not self.loaded:
            yield from self._load()
            self.loaded = True
        self._adopt_fleets()
        yield from self._absorb(now)
        changed, self._refit_up = now.refit_up != self._refit_up, now.refit_up
        if due := [fleet for fleet in self.fleets.values() if fleet.is_due(now) or changed]:
            for fleet in due:
                yield from fleet.cycle(now)
            yield from self._report_ticks()
        yield from self._answer_views()

    def _load(self) -> Work:
        table = self.place.table
        yield from self._check_layout()
        self.inbox.extend(table.keys(table_prefix("journal")))
        for key, name, step, number in stored_segments(table):
            fleet = self._fleet(name)
            if step == fleet.buffer.grid.step:
                fleet.buffer.note(decode_batch(table.get(key) or b"")[name])
                fleet.points.folded_steps.add(number)
                yield Commit()
            else:
                # The step has been changed. A segment is a batch like any other, and is folded anew.
                self.inbox.append(key)
        for name in {msgspec.json.decode(key)[1] for key in table.keys(table_prefix("track"))}:
            yield from self._fleet(name).live.standings.commit()

    def _check_layout(self) -> Work:
        key, layout = table_key("layout"), Layout(self.place.partitions)
        if (stored := self.place.table.get(key)) is None:
            yield Commit(puts={key: pack(layout)})
        elif (before := unpack(stored, Layout)) != layout:
            raise InputError(
                f"the state was spread over {before.partitions} partitions and the topics now have "
                f"{layout.partitions}; {way_out_of_repartitioning(self.place.settings)}"
            )

    def _fleet(self, name: str) -> FleetWork:
        if name not in self.fleets:
            self.fleets[name] = FleetWork(name, self.place)
        return self.fleets[name]

    def _adopt_fleets(self) -> None:
        clocks = self.place.knowledge.clocks
        if len(clocks) != self._clocks_seen:
            self._clocks_seen = len(clocks)
            for name in clocks:
                if speaks_for(name, self.place):
                    self._fleet(name)

    def _absorb(self, now: Now) -> Work:
        """A fleet takes its points of all waiting batches at once, so a backlog costs less than keeping up would."""
        gathered = defaultdict[str, list[Points]](list)
        # Only what is there now, so that endless input leaves time for scoring.
        for _ in range(len(self.inbox)):
            key = self.inbox.popleft()
            if key in self._unfolded or (batch := self.place.table.get(key)) is None:
                continue
            if not self._unfolded:
                self._unfolded_since = now.steady
            self._unfolded.add(key)
            for name, points in _readable(batch).items():
                if name in self.fleets or len(self.fleets) < self.place.settings.max_fleets:
                    gathered[self._fleet(name).fleet].append(points)
                    self._unfolded_points += len(points)
                else:
                    metrics.OVER_LIMIT.inc(len(points))
            if self._unfolded_points >= FOLD_POINTS:
                self._hand_over(gathered, now)
                yield self._fold(now)
        self._hand_over(gathered, now)
        if self._unfolded and now.steady - self._unfolded_since >= self.place.settings.checkpoint_every:
            yield self._fold(now)

    def _hand_over(self, gathered: dict[str, list[Points]], now: Now) -> None:
        for name, parts in gathered.items():
            self.fleets[name].absorb(Points.join(parts), now)
        gathered.clear()

    def _fold(self, now: Now) -> Commit:
        commit = Commit(deletes=list(self._unfolded))
        for fleet in self.fleets.values():
            fleet.empty_intray(now)
            fleet.points.fold(commit)
        self._unfolded, self._unfolded_points = set(), 0
        return commit

    def _report_ticks(self) -> Work:
        """One message for all fleets."""
        reports = {name: fleet.live.reporter.report for name, fleet in self.fleets.items()}
        if any(report is not self._reported.get(name) for name, report in reports.items()):
            yield to_refit(("ticks", str(self.place.number)), pack(TickReports(reports)))
            self._reported = reports

    def _answer_views(self) -> Work:
        while self.views:
            request = self.views.popleft()
            fleet = self.fleets.get(request.fleet)
            record = drawn = None
            if fleet and fleet.buffer.end is not None and request.key in fleet.buffer.rows:
                published = fleet.published()
                try:
                    record, drawn = fleet.judge.view(request.key, published.snapshot if published else None)
                except Exception:
                    log.exception("a series could not be drawn", fleet=request.fleet, key=request.key)
            view = msgspec.json.encode(ViewRecord(SCHEMA, request.request, record, drawn))
            yield Commit(messages=[Outgoing(Topic.VIEWS, request.request.encode(), view)])


def _readable(batch: bytes) -> dict[str, Points]:
    """A batch of a later format is not skipped but stops the scorer, since its points would be lost."""
    try:
        return decode_batch(batch)
    except DamagedError as error:
        skip_unreadable(Topic.POINTS.value.suffix, error)
        return {}
