"""What the stream's benchmarks share: a broker, the latest scores, and readings of processes from Linux's /proc."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from datetime import datetime
from io import StringIO
from pathlib import Path

import msgspec
from confluent_kafka import OFFSET_BEGINNING, Consumer, TopicPartition

from tests.support.kafka.broker import Broker
from tests.support.kafka.stream import Service, Stream


@contextmanager
def kafka() -> Iterator[Broker]:
    with tempfile.TemporaryDirectory() as folder, Broker(folder) as broker:
        yield broker


@contextmanager
def deployment(broker: Broker, **settings: object) -> Iterator[Stream]:
    """With the product's own defaults, not the tests' shorter waits."""
    with tempfile.TemporaryDirectory() as folder:
        stream = Stream(broker.address, Path(folder))
        del stream.settings["idle_after"], stream.settings["session_timeout"]
        stream.settings |= settings
        stream.gaws("topics", "create")
        try:
            yield stream
        except BaseException:
            stream.close()
            raise
        with redirect_stdout(StringIO()):
            stream.close()


class Score(msgspec.Struct):
    fleet: str
    status: str
    window_end: datetime
    anomalous: bool


class Scores:
    """The tests' reader checks each record against its schema, which is too slow for thousands a second."""

    def __init__(self, stream: Stream) -> None:
        self._latest: dict[bytes, Score] = {}
        self._consumer = Consumer({"bootstrap.servers": stream.address, "group.id": "benchmark", "log_level": 0})
        topic = stream.topic("scores")
        numbers = self._consumer.list_topics(topic, 60).topics[topic].partitions
        self._consumer.assign([TopicPartition(topic, number, OFFSET_BEGINNING) for number in numbers])

    def latest(self) -> dict[bytes, Score]:
        """Of each series."""
        while messages := self._consumer.consume(10_000, 0.05 if self._latest else 3):
            values = {message.key(): message.value() for message in messages if not message.error()}
            self._latest |= {key: msgspec.json.decode(value, type=Score) for key, value in values.items() if value}
        return self._latest


def cpu_seconds(*services: Service) -> float:
    """User and system time of all threads, and of all processes that they have started."""
    stats = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # It has ended meanwhile.
            stats[path.parent.name] = path.read_text().rpartition(")")[2].split()

    def ticks(pid: str) -> int:
        own_and_ended = sum(map(int, stats[pid][11:15]))
        return own_and_ended + sum(ticks(child) for child, stat in stats.items() if stat[1] == pid)

    return sum(ticks(str(service.process.pid)) for service in services) / os.sysconf("SC_CLK_TCK")


def memory_mb(service: Service, *, peak: bool = False) -> float:
    status = Path(f"/proc/{service.process.pid}/status").read_text()
    return int(re.findall(rf"{'VmHWM' if peak else 'VmRSS'}:\s+(\d+)", status)[0]) / 1000
