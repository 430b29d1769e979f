"""The scorer as a Faust application: an agent that journals batches in the table, and a loop that works on them."""

import asyncio
import time
from functools import partial
from pathlib import Path
from typing import Any, cast

import faust
import mode
import structlog
from faust.types import TP, EventT, StreamT

from gaws_stream.errors import GawsError
from gaws_stream.services import metrics
from gaws_stream.services.knowledge import Knowledge, skip_unreadable
from gaws_stream.services.process import Process
from gaws_stream.services.scorer.group import CarefulConsumer
from gaws_stream.services.scorer.journal import journal_key
from gaws_stream.services.scorer.link import link_settings
from gaws_stream.services.scorer.storage import CarefulStore, claim_folder, discard_damaged
from gaws_stream.services.scorer.worker import Worker
from gaws_stream.settings import Settings
from gaws_stream.wire.exchange import VIEW_REQUEST_KEY, ViewRequest
from gaws_stream.wire.packing import DamagedError, LaterFormatError, unpack
from gaws_stream.wire.topics import Topic

# Messages that Faust may hold at once. They are up to half a megabyte each, and its default is thousands.
BUFFERED_MESSAGES = 16
# With so many batches journalled but not yet taken in, the rest wait in Kafka, where they show as lag.
INBOX_BATCHES = 64
# A scorer with nothing to do rests for this long, or up to the longest so as to look at fewer fleets a second.
NAP_SECONDS, LONGEST_NAP, LOOKS_A_SECOND = 0.15, 0.5, 2000

log = structlog.get_logger()


def serve(process: Process) -> None:
    process.serve_health()
    outputs = Topic.WINDOWS, Topic.SCORES, Topic.ANOMALIES, Topic.VIEWS
    partitions = process.cluster.require(Topic.POINTS, Topic.CHANGELOG, *Knowledge.TOPICS, *outputs)[Topic.POINTS]
    for warning in process.cluster.warnings():
        log.warning(warning)
    # State belongs to one changelog. Under another cluster's topic of the same name it would be nonsense.
    folder, lock = claim_folder(process.settings.data_dir / process.cluster.identity(Topic.CHANGELOG))
    with lock:
        discard_damaged(folder, process.health.beat)
        asyncio.run(_serve(process, folder, partitions))


async def _serve(process: Process, folder: Path, partitions: int) -> None:
    await Scorer(process, folder, partitions).run()


class Scorer:
    def __init__(self, process: Process, folder: Path, partitions: int) -> None:
        self._process = process
        self._worker = Worker(process, partitions)
        prefix = process.settings.topic_prefix
        self._points = Topic.POINTS.named(prefix)
        self._app = app = _faust_app(process.settings, folder, partitions)
        changelog = app.topic(Topic.CHANGELOG.named(prefix), internal=True, acks=False, allow_empty=True)
        table = app.Table(
            "state",
            key_type=bytes,
            value_type=bytes,
            changelog_topic=changelog,
            recovery_buffer_size=BUFFERED_MESSAGES,
        )
        self._store_on_disk = table._data = CarefulStore(table, self._worker.changelog)  # type: ignore[attr-defined]
        app.on_partitions_revoked.connect(self._pause)
        app.agent(app.topic(self._points), name="journal")(self._journal)
        # Held during each turn of work, so that none is under way while partitions change hands.
        self._turn = asyncio.Lock()
        self._assigned = False
        self._failure: BaseException | None = None

    @property
    def _consumer(self) -> CarefulConsumer:
        return cast(CarefulConsumer, self._app.consumer)

    async def run(self) -> None:
        starting = asyncio.ensure_future(self._app.start())
        try:
            while not self._process.stopping.is_set():
                self._raise_failure(starting)
                if not await self._work():
                    await asyncio.sleep(self._pause_seconds())
        finally:
            self._process.health.ready = False
            self._process.leave_soon()
            starting.cancel()
            await self._app.stop()
            self._worker.close()

    async def _journal(self, stream: StreamT[bytes]) -> None:
        try:
            async for event in stream.events():
                place, offset = event.message.tp, event.message.offset
                await self._consumer.check_nothing_skipped(place, offset)
                await self._store(event)
                self._consumer.mark_stored(place, offset)
        except Exception as error:
            self._failure = error

    async def _store(self, event: EventT[bytes]) -> None:
        message = event.message
        held = self._worker.held[message.partition]
        if message.key == VIEW_REQUEST_KEY:
            try:
                held.partition.views.append(unpack(message.value or b"", ViewRequest))
            except (DamagedError, LaterFormatError) as error:
                skip_unreadable(message.topic, error)
        elif message.value:
            while len(held.partition.inbox) >= INBOX_BATCHES and not (
                self._app.rebalancing or self._process.stopping.is_set()
            ):
                await asyncio.sleep(NAP_SECONDS)
            key = journal_key(message.value)
            await asyncio.to_thread(held.table.write, {key: message.value})
            held.partition.inbox.append(key)

    async def _work(self) -> bool:
        async with self._turn:
            await self._take_over()
            await asyncio.to_thread(self._worker.listen)
        busy = False
        for number in list(self._worker.held):
            async with self._turn:
                if self._assigned and (held := self._worker.held.get(number)):
                    self._note_lag()
                    busy |= await asyncio.to_thread(self._worker.turn, held)
        self._note_health()
        return busy

    def _pause_seconds(self) -> float:
        """Even finding that nothing is due costs a look at each fleet in each partition."""
        parts = sum(len(held.partition.fleets) for held in self._worker.held.values())
        return min(max(parts / LOOKS_A_SECOND, NAP_SECONDS), LONGEST_NAP)

    def _lags(self) -> dict[int, int | None]:
        return {n: self._consumer.lag(TP(self._points, n), held.known_end) for n, held in self._worker.held.items()}

    def _note_lag(self) -> None:
        lags = self._lags()
        for number, lag in lags.items():
            if lag == 0:
                self._worker.held[number].caught_up_at = time.monotonic()
        metrics.LAG.labels("scorer").set(sum(lag or 0 for lag in lags.values()))

    def _note_health(self) -> None:
        """Faust can hang in silence, so reading counts as progress only if it moves or has nothing to do."""
        health, recovery = self._process.health, self._app.tables.recovery  # type: ignore[attr-defined]
        health.beat()
        if not self._assigned:
            health.beat_on_change("reading", sum(offset or 0 for offset in recovery.active_offsets.values()))
            return
        if all(lag == 0 for lag in self._lags().values()):
            health.beat("reading")
        health.beat_on_change("reading", sum(self._consumer.stored.values()))
        if all(held.partition.loaded for held in self._worker.held.values()):
            self._process.announce_ready()

    async def _pause(self, *_signal: Any, **_details: Any) -> None:
        async with self._turn:
            self._assigned = False

    async def _take_over(self) -> None:
        if self._assigned or (places := self._consumer.restored) is None:
            return
        read_before = {place.partition: self._consumer.has_committed(place) for place in places}
        await asyncio.to_thread(self._worker.hold, self._store_on_disk, read_before)
        if self._consumer.restored is places:
            self._assigned = True
            self._consumer.read_on(places)

    def _raise_failure(self, starting: "asyncio.Future[None]") -> None:
        """Nothing goes on after a failure: the next start begins from what was stored."""
        if self._failure:
            raise self._failure
        if starting.done():
            starting.result()
        if self._app.crashed or self._app.should_stop:
            raise GawsError(f"the scorer lost its hold on Kafka: {self._app.crash_reason!r}")


def _faust_app(settings: Settings, folder: Path, partitions: int) -> faust.App:
    app = faust.App(
        f"{settings.topic_prefix}scorer",
        **link_settings(settings),
        broker_commit_interval=1.0,
        consumer_auto_offset_reset="earliest",
        stream_buffer_maxsize=BUFFERED_MESSAGES,
        stream_recovery_delay=0.0,
        key_serializer="raw",
        value_serializer="raw",
        store="rocksdb://",
        datadir=folder,
        tabledir=folder,
        table_standby_replicas=0,
        topic_partitions=partitions,
        topic_allow_declare=False,
        topic_disable_leader=True,
        agent_supervisor=mode.CrashingSupervisor,
        web_enabled=False,
    )
    rack = settings.options_for("consumer").get("client.rack")
    app.transport.Consumer = partial(CarefulConsumer, rack=rack)  # type: ignore[misc, assignment]
    return app
