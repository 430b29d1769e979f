"""The router: from whatever producers send to batches of points, each on the partition of its keys."""

import time
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import msgspec
import structlog
from confluent_kafka import Consumer, KafkaException, Message

from gaws_stream.services import metrics
from gaws_stream.services.kafka.connection import client_config
from gaws_stream.services.kafka.follower import raise_if_lasting
from gaws_stream.services.kafka.sender import Sender
from gaws_stream.services.kafka.subscription import Subscription
from gaws_stream.services.process import Process
from gaws_stream.streaming.routing import REPORT_SECONDS, Bookmarks
from gaws_stream.wire.batches import by_partition, encode_batches
from gaws_stream.wire.documents import split
from gaws_stream.wire.exchange import Routed
from gaws_stream.wire.intake.intake import Origin
from gaws_stream.wire.packing import pack
from gaws_stream.wire.topics import Topic

# The scorer pays by the batch, so points are gathered for this long, or until there are this many messages or bytes.
LINGER = 1.0
MAX_MESSAGES = 100_000
MAX_BYTES = 16 * 1024 * 1024
# Few enough that the largest messages still fit in memory.
MESSAGES_A_CALL = 2_000

log = structlog.get_logger()


def serve(process: Process) -> None:
    process.serve_health()
    Router(process).run()


class Router:
    def __init__(self, process: Process) -> None:
        self._process = process
        settings = process.settings
        self._partitions = process.cluster.require(Topic.POINTS, Topic.REJECTED, Topic.SNAPSHOTS)[Topic.POINTS]
        self._intake = settings.intake()
        # The pause between two batches must not look like idle input.
        self._linger = min(LINGER, settings.idle_after / 3)
        self._sender = Sender(settings, waiting=process.health.beat)
        self._consumer = Consumer(
            {
                **client_config(settings),
                "group.id": f"{settings.topic_prefix}router",
                "auto.offset.reset": "earliest",
                "enable.auto.commit": False,
                "session.timeout.ms": int(settings.session_timeout * 1000),
                "heartbeat.interval.ms": 1000,
                # Also how soon a topic that is created later is found.
                "topic.metadata.refresh.interval.ms": 5000,
                "fetch.queue.backoff.ms": 20,
                "fetch.wait.max.ms": 100,
                "queued.max.messages.kbytes": 32 * 1024,
            }
        )
        self._subscription = Subscription(self._consumer, settings.topics_to_read())
        self._bookmarks, self._report_at, self._drained = Bookmarks(), 0.0, False

    def run(self) -> None:
        self._process.announce_ready()
        try:
            while not self._process.stopping.is_set():
                if self._gather():
                    self._forward()
                    self._commit()
                self._subscription.renew()
                if time.monotonic() >= self._report_at:
                    self._report()
                self._process.health.beat()
        finally:
            self._consumer.close()

    def _gather(self) -> int:
        deadline = time.monotonic() + self._linger
        count = size = 0
        while count < MAX_MESSAGES and size < MAX_BYTES and (left := deadline - time.monotonic()) > 0:
            messages = self._consumer.consume(MESSAGES_A_CALL, left)
            count, self._drained = count + len(messages), len(messages) < MESSAGES_A_CALL
            size += sum(map(len, messages))
            for topic, run in groupby(_without_errors(messages), Message.topic):
                self._read(topic or "", list(run))
        return count

    def _read(self, topic: str, messages: Sequence[Any]) -> None:
        def origin(number: int) -> Origin:
            message = messages[number]
            return message.partition(), message.offset(), message.timestamp()[1]

        self._intake.add_run(list(map(Message.value, messages)), topic, time.time(), origin)

    def _forward(self) -> None:
        drained = self._intake.drain()
        for partition, fleets in by_partition(drained.points, self._partitions).items():
            for batch in encode_batches(fleets):
                self._sender.send(Topic.POINTS, batch, partition=partition)
        for record in drained.rejected:
            self._sender.send(Topic.REJECTED, msgspec.json.encode(record))
            metrics.REJECTED.labels(record.cause).inc()
        self._sender.flush()
        metrics.ROUTED.inc(sum(map(len, drained.points.values())))

    def _commit(self) -> None:
        """Only ever after `_forward`. If it fails the messages come again, and a point that comes twice counts once."""
        try:
            self._consumer.commit(asynchronous=False)
        except KafkaException as error:
            log.debug("offsets were not committed", cause=error.args[0].str())

    def _report(self) -> None:
        """Only ever after `_forward`. A partition has no position until a message of it has been read."""
        places: dict[str, tuple[int | None, int | None]] = {}
        lag = 0
        for place in self._consumer.position(self._consumer.assignment()):
            end = self._consumer.get_watermark_offsets(place, cached=True)[1]
            offset = place.offset if place.offset >= 0 else end if self._drained else None
            places[f"{place.topic}/{place.partition}"] = offset, end if end >= 0 else None
            lag += max(0, end - place.offset) if place.offset >= 0 else 0
        metrics.LAG.labels("router").set(lag)
        wall, self._report_at = time.time(), time.monotonic() + REPORT_SECONDS
        for key, value in split(
            ("routed",), pack(Routed(wall, self._bookmarks.read_until(places, wall))), in_place=True
        ):
            self._sender.send(Topic.SNAPSHOTS, value, key)
        self._sender.flush()


def _without_errors(messages: Sequence[Message]) -> Sequence[Message]:
    errors = list(filter(None, map(Message.error, messages)))
    for error in errors:
        raise_if_lasting(error)
        log.warning("an input topic cannot be read for now", cause=error.str())
    return [message for message in messages if not message.error()] if errors else messages
