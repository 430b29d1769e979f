"""Three brokers that each also vote as a controller, with every topic on all three."""

import signal
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient

from tests.support.kafka.broker import Broker, free_ports, new_cluster_id
from tests.support.kafka.stream import eventually

NODES = (1, 2, 3)
PROPERTIES = {
    "auto.create.topics.enable": "false",
    "default.replication.factor": 3,
    "offsets.topic.replication.factor": 3,
    "min.insync.replicas": 2,
    "broker.heartbeat.interval.ms": 1000,
    "broker.session.timeout.ms": 5000,
}


class Trio:
    def __init__(self, folder):
        ports = iter(free_ports(2 * len(NODES)))
        own = {node: {"PLAINTEXT": next(ports), "CONTROLLER": next(ports)} for node in NODES}
        voters = ",".join(f"{node}@127.0.0.1:{own[node]['CONTROLLER']}" for node in NODES)
        cluster_id = new_cluster_id()

        def prepare(node):
            (home := folder / f"broker-{node}").mkdir()
            properties = PROPERTIES | {"node.id": node, "controller.quorum.voters": voters}
            return Broker(home, own[node], properties=properties, cluster_id=cluster_id)

        with ThreadPoolExecutor() as threads:
            self.brokers = dict(zip(NODES, threads.map(prepare, NODES), strict=True))
        self.address = ",".join(broker.address for broker in self.brokers.values())
        self._thread, self._returning = ThreadPoolExecutor(1), []

    def __enter__(self):
        try:
            # None starts before a majority has.
            with ThreadPoolExecutor() as threads:
                list(threads.map(Broker.start, self.brokers.values()))
        except BaseException:
            self.__exit__()
            raise
        self._admin = AdminClient({"bootstrap.servers": self.address, "log_level": 0})
        return self

    def __exit__(self, *_):
        self._admin = None
        wait(self._returning)
        for broker in self.brokers.values():
            if broker.process:
                broker.kill()

    def kill_leader(self, topic, rng):
        """Of one of the topic's partitions. Once another broker leads it comes back, while other faults go on."""
        self.until_whole()
        leader = rng.choice(eventually(lambda: self._partitions(topic))).leader
        self.brokers[leader].kill()
        eventually(lambda: (now := self._partitions(topic)) and all(part.leader not in (leader, -1) for part in now))
        self._returning.append(self._thread.submit(self.brokers[leader].start))

    def restart_in_turn(self):
        for broker in self.brokers.values():
            self.until_whole()
            broker.process.send_signal(signal.SIGTERM)
            broker.process.wait(120)
            broker.start()

    def until_whole(self):
        """An operator's care: with two brokers out of step, Kafka itself promises nothing."""
        while self._returning:
            self._returning.pop().result()
        eventually(
            lambda: (parts := self._partitions()) and all(len(part.isrs) == len(part.replicas) for part in parts)
        )

    def _partitions(self, topic=None):
        with suppress(KafkaException):
            topics = self._admin.list_topics(topic, timeout=5).topics.values()
            return [partition for found in topics for partition in found.partitions.values()]
        return []
