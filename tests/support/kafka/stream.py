"""A deployment under a topic prefix of its own, seen from outside: real processes, and a plain Kafka client."""

import json
import signal
import subprocess
import time
import urllib.error
import urllib.request
import uuid
from contextlib import suppress
from functools import partial

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource
from prometheus_client.parser import text_string_to_metric_families

from gaws_stream.services.logs import announced_address
from tests.support.command import GAWS, environment, gaws
from tests.support.schemas import check_output

PATIENCE = 150


def eventually(check, timeout=PATIENCE, pause=0.25):
    """Call `check` until it neither fails an assertion nor returns something false but None."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            result = check()
            assert result or result is None, f"still {result!r} after {timeout} s"
        except AssertionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(pause)
        else:
            return result


def differences(actual, expected, ignore=()):
    """How two sets of score records by key differ, beyond the last digit of a rounded number."""

    def same(left, right):
        if isinstance(left, dict) and isinstance(right, dict):
            return left.keys() == right.keys() and all(same(left[name], right[name]) for name in left)
        if isinstance(left, list) and isinstance(right, list):
            return len(left) == len(right) and all(map(same, left, right))
        if isinstance(left, float) and isinstance(right, float):
            return abs(left - right) <= 1e-3 * max(1, abs(right))
        return left == right

    found = [f"{key}: only on one side" for key in actual.keys() ^ expected.keys()]
    for key in actual.keys() & expected.keys():
        for name, value in expected[key].items():
            if name not in ignore and not same(actual[key][name], value):
                found.append(f"{key}.{name}: {actual[key][name]!r}, not {value!r}")
    return found


def _watermarks(consumer, place):
    """False while a new leader is being found."""
    with suppress(KafkaException):
        return consumer.get_watermark_offsets(place, 20) or False
    return False


class Service:
    def __init__(self, command, env, log, launch=subprocess.Popen):
        self.log = log
        with log.open("w") as output:
            self.process = launch(command, env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=output)

    @property
    def running(self):
        return self.process.poll() is None

    def announced(self, service=None):
        """Its address, if it has said that it is ready. Under `gaws run`, name the one that you mean."""
        return announced_address(self.log.read_text(), service)

    def address(self, service=None):
        """Waits until it is ready."""

        def ready():
            if not self.running and not self.announced(service):
                raise RuntimeError(f"it ended before it was ready:\n{self.log.read_text()}")
            return self.announced(service)

        return eventually(ready)

    def get(self, path, service=None):
        try:
            with urllib.request.urlopen(self.address(service) + path, timeout=30) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def metric(self, name, service=None, **labels):
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.get("/metrics", service)[1])
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(60)

    def kill(self):
        return self.stop(signal.SIGKILL)


class Stream:
    """`settings` go to every command, as environment variables; change them before starting."""

    def __init__(self, address, folder, launch=subprocess.Popen):
        self.address = address
        self.folder = folder
        self.prefix = f"t{uuid.uuid4().hex[:8]}."
        self.settings = {
            "bootstrap_servers": address,
            "topic_prefix": self.prefix,
            "data_dir": folder / "state",
            "http_port": 0,
            "session_timeout": 6,
            "idle_after": 1.5,
        }
        self.services = []
        self._launch = launch
        self._producer = Producer({"bootstrap.servers": address, "enable.idempotence": True, "log_level": 0})
        self._readers = {}
        # What a test itself put on the services' topics need not fit their schemas.
        self._forged = set()

    def topic(self, suffix):
        return self.prefix + suffix

    def gaws(self, *arguments, check=True, **settings):
        done = gaws(*arguments, **self.settings | settings)
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, command, *arguments, program=GAWS, **settings):
        log = self.folder / f"{len(self.services)}-{command}.log"
        env = environment(**self.settings | settings)
        service = Service([*program, command, *map(str, arguments)], env, log, self._launch)
        self.services.append(service)
        return service

    def run(self, *arguments, **settings):
        """`gaws run`, once its topics exist."""
        service = self.start("run", *arguments, **settings)
        service.address("router")
        return service

    def start_each(self, **settings):
        """The router, a scorer and the refit agent, as separate commands."""
        self.gaws("topics", "create")
        return [self.start(name, **settings) for name in ("router", "scorer", "refit")]

    def send(self, messages, topic="metrics", key=None, partition=-1):
        """Unkeyed by default. Bytes and None go as they are, anything else as JSON."""
        outcomes = set()
        for message in messages:
            value = message if isinstance(message, bytes | None) else json.dumps(message).encode()
            if topic != "metrics":
                self._forged.add(value)
            if len(self._producer) > 50_000:
                self._producer.flush()
            self._producer.produce(
                self.topic(topic), value, key, partition, lambda error, _: outcomes.add(error and str(error))
            )
        assert self._producer.flush(PATIENCE) == 0
        assert outcomes <= {None}

    def read(self, suffix):
        """Every message so far, as (key, value)."""
        if suffix not in self._readers:
            config = {"bootstrap.servers": self.address, "group.id": "tests", "enable.auto.commit": False}
            consumer = Consumer({**config, "fetch.wait.max.ms": 10, "log_level": 0})
            numbers = consumer.list_topics(self.topic(suffix), 60).topics[self.topic(suffix)].partitions
            places = [TopicPartition(self.topic(suffix), number, OFFSET_BEGINNING) for number in numbers]
            consumer.assign(places)
            self._readers[suffix] = consumer, places, [], {}
        consumer, places, messages, reached = self._readers[suffix]
        ends = {place.partition: eventually(partial(_watermarks, consumer, place))[1] for place in places}
        deadline = time.monotonic() + PATIENCE
        while any(reached.get(number, 0) < end for number, end in ends.items()):
            assert time.monotonic() < deadline, f"{suffix} could not be read to its end"
            for message in consumer.consume(10_000, 0.05):
                if not isinstance(message.error(), KafkaError):
                    if message.value() not in self._forged:
                        check_output(suffix, message.value())
                    messages.append((message.key(), message.value()))
                    reached[message.partition()] = message.offset() + 1
        return list(messages)

    def read_afresh(self, suffix):
        """What a new reader finds: without the messages that compaction has removed since we read them."""
        if known := self._readers.pop(suffix, None):
            known[0].close()
        return self.read(suffix)

    def compact_eagerly(self, suffix):
        eager = {"segment.ms": "500", "min.cleanable.dirty.ratio": "0.001", "delete.retention.ms": "500"}
        entries = [ConfigEntry(*entry, incremental_operation=AlterConfigOpType.SET) for entry in eager.items()]
        client = AdminClient({"bootstrap.servers": self.address})
        resource = ConfigResource("topic", self.topic(suffix), incremental_configs=entries)
        client.incremental_alter_configs([resource])[resource].result()

    def records(self, suffix):
        return [json.loads(value) for _, value in self.read(suffix)]

    def scores(self, fleet):
        """The latest record of each of a fleet's series, by key."""
        latest = [json.loads(value) for value in dict(self.read("scores")).values() if value is not None]
        return {record["key"]: record for record in latest if record["fleet"] == fleet}

    def events(self, fleet=None):
        return [event for event in self.records("anomalies") if fleet in (None, event["fleet"])]

    def comes_to(self, expected, fleet=None, ignore=(), timeout=PATIENCE):
        """Wait until a fleet's latest scores are these records, such as those of `gaws rank --json`."""
        by_key = {record["key"]: record for record in expected}

        def equal():
            found = differences(self.scores(fleet or expected[0]["fleet"]), by_key, ignore)
            assert not found, f"{len(found)} differences, such as {sorted(found)[:5]}"

        eventually(equal, timeout, pause=0.5)

    def close(self):
        for service in self.services:
            if service.running:
                service.process.send_signal(signal.SIGCONT)
                service.process.terminate()
        for service in self.services:
            try:
                service.process.wait(30)
            except subprocess.TimeoutExpired:
                service.kill()
            # pytest shows this if the test has failed.
            print(f"--- {service.log.name} ---\n{service.log.read_text()[-5000:]}")
        for consumer, *_ in self._readers.values():
            consumer.close()
