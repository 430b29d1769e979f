"""Points buffered per CPU second by router and scorer together, beside Quix Streams and a bare consumer.

    python -m benchmarks.ingest --quix-python PYTHON_WITH_QUIXSTREAMS [--format influx]

All three read the same one-point messages from the same broker. They are keyed, since Quix's state needs that.
Start-up is left out for all. Ours counts until every point is durable and every window has been computed.
"""

import argparse
import json
import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

from confluent_kafka import Producer

from benchmarks.processes import cpu_seconds, deployment, kafka
from gaws_stream.offline.simulation import seasonal_fleet
from tests.support.kafka.stream import Stream, eventually

STEPS = 504
FIRST_PART = re.compile(rb'"sample".*,0]$')


def as_json(key: str, seconds: int, value: float) -> str:
    ts = datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return json.dumps({"metric": "requests", "key": key, "ts": ts, "value": value})


def as_line(key: str, seconds: int, value: float) -> str:
    """As Telegraf writes what it has scraped."""
    return f"requests,host={key},url=http://{key}:9100/metrics gauge={value} {seconds}000000000\n"


FORMATS = {"gaws": as_json, "influx": as_line}


def send(stream: Stream, keys: int, form: str) -> None:
    windows = seasonal_fleet(keys, STEPS)
    producer = Producer({"bootstrap.servers": stream.address, "linger.ms": 50})
    for column, values in enumerate(windows.values.T.round(2).tolist()):
        seconds = windows.start + column * windows.step
        for key, value in zip(windows.keys, values, strict=True):
            producer.produce(stream.topic("metrics"), FORMATS[form](key, seconds, value), key)
        producer.flush()


def ours(stream: Stream, keys: int) -> tuple[float, float]:
    """CPU seconds of the router, and of the scorer."""
    scorer = stream.start("scorer", snapshot_wait="1h")
    scorer.address()
    idle_router = stream.start("router", input_topics="absent")
    idle_router.address()
    router_start, scorer_start = cpu_seconds(idle_router), cpu_seconds(scorer)
    idle_router.stop()
    router = stream.start("router")
    eventually(lambda: scorer.metric("gaws_points_buffered_total") >= keys * STEPS, timeout=900, pause=1)
    router_spent = cpu_seconds(router) - router_start

    # This refit agent sets the clock, so that the windows are computed, but publishes no snapshot to score against.
    stream.start("refit", program=["env", "NEVER_BUILD=1", sys.executable, "-m", "tests.support.kafka.odd_refit"])
    # Each partition sends its sample once its windows are computed.
    eventually(lambda: len({key for key, _ in stream.read("windows") if FIRST_PART.search(key)}) == 4, pause=1)
    return router_spent, cpu_seconds(scorer) - scorer_start


def rival(name: str, python: str, stream: Stream, messages: int, form: str) -> float:
    script = Path(__file__).with_name("ingest_rivals.py")
    arguments = [name, stream.address, stream.topic("metrics"), str(messages), stream.folder / name, form]
    return float(subprocess.check_output([python, script, *arguments]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keys", type=int, default=2000)
    parser.add_argument("--format", choices=FORMATS, default="gaws")
    parser.add_argument("--quix-python", help="An interpreter that has quixstreams, which pins its own Kafka client.")
    options = parser.parse_args()
    messages = options.keys * STEPS
    with kafka() as broker, deployment(broker) as stream:
        send(stream, options.keys, options.format)
        router, scorer = ours(stream, options.keys)
        rate = messages / (router + scorer)
        print(f"{messages:,} messages; CPU seconds: router {router:.1f}, scorer {scorer:.1f}")
        print(f"{'gaws':14}{rate:10,.0f} points per CPU second")
        for name, python in (("bare", sys.executable), ("quix", options.quix_python)):
            if python:
                theirs = rival(name, python, stream, messages, options.format)
                print(f"{name:14}{theirs:10,.0f}   gaws is {rate / theirs:.2f} times that", flush=True)


if __name__ == "__main__":
    main()
