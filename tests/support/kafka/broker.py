"""A throwaway Apache Kafka: one KRaft node on loopback, from the jars on Maven Central.

Run as a script, it is `make kafka`. It needs only the standard library.
"""

import base64
import fcntl
import hashlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack
from pathlib import Path

POM = Path(__file__).with_name("pom.xml")
TOOLS = Path(__file__).resolve().parents[3] / ".tools"
# A short life does not repay the optimising compiler.
JAVA = [
    "java",
    "-Xmx768m",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
]


def free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def free_port():
    return free_ports(1)[0]


def new_cluster_id():
    return base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")


def classpath():
    folder = TOOLS / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    TOOLS.mkdir(exist_ok=True)
    with (TOOLS / "kafka.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            fetch = ["mvn", "-q", "-B", "-f", POM, "dependency:copy-dependencies", f"-DoutputDirectory={partial}"]
            _run(fetch, "Maven could not fetch Kafka")
            partial.rename(folder)
    return f"{folder}/*"


def _run(command, failure):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{failure}:\n{done.stdout}{done.stderr}")


class Broker:
    """`listeners` maps more listeners' names to their security protocols; `ports` tells where each one is."""

    def __init__(
        self,
        folder,
        ports=None,
        listeners=None,
        properties=None,
        format_arguments=(),
        cluster_id=None,
        java_options=(),
        plugins=None,
    ):
        protocols = {"PLAINTEXT": "PLAINTEXT", **(listeners or {}), "CONTROLLER": "PLAINTEXT"}
        self.ports = dict(zip(protocols, free_ports(len(protocols)), strict=True)) | (ports or {})
        self.address = f"127.0.0.1:{self.ports['PLAINTEXT']}"
        self.folder = Path(folder)
        self.log = self.folder / "broker.log"
        self.process = None
        self._config = self.folder / "server.properties"
        self._java = [*JAVA, *java_options, "-cp", classpath() + (f"{os.pathsep}{plugins}" if plugins else "")]
        settings = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "listeners": ",".join(f"{name}://127.0.0.1:{number}" for name, number in self.ports.items()),
            "listener.security.protocol.map": ",".join(f"{name}:{kind}" for name, kind in protocols.items()),
            "inter.broker.listener.name": "PLAINTEXT",
            "controller.listener.names": "CONTROLLER",
            "controller.quorum.voters": f"1@127.0.0.1:{self.ports['CONTROLLER']}",
            "log.dirs": self.folder / "data",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 4,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "log.cleaner.backoff.ms": 1000,
            "log.cleaner.dedupe.buffer.size": 32 * 1024**2,
            **(properties or {}),
        }
        self._config.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        cluster = cluster_id or new_cluster_id()
        formatting = ["kafka.tools.StorageTool", "format", f"--cluster-id={cluster}", "-c", self._config]
        _run([*self._java, *formatting, *format_arguments], "Kafka could not format its folder")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        # Only this line of the log says that requests will be served.
        loud = "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info"
        with self.log.open("w") as log:
            command = [*self._java, loud, "kafka.Kafka", self._config]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 600
            while "Kafka Server started" not in self.log.read_text():
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Kafka did not start:\n{self.log.read_text()[-3000:]}")
                time.sleep(0.1)
        except BaseException:
            self.kill()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()


def main(port):
    if absent := [tool for tool in ("java", "mvn") if not shutil.which(tool)]:
        sys.exit(f"Apache Kafka needs Java 17 and Maven; `{absent[0]}` was not found.")
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        sys.exit(f"Port {port} is in use; choose another with KAFKA_PORT=.")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    print("Starting Apache Kafka ...", flush=True)
    try:
        with tempfile.TemporaryDirectory(prefix="gaws-kafka-") as folder, Broker(folder, {"PLAINTEXT": port}) as broker:
            print(f"Apache Kafka is ready at {broker.address}. Ctrl-C stops it and deletes its data.", flush=True)
            broker.process.wait()
            sys.exit(f"Kafka stopped:\n{broker.log.read_text()[-3000:]}")
    except RuntimeError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main(int(sys.argv[1]))
