"""Many small fleets, live: the CPU time of all services, the age of the scores, and false incidents.

    python -m benchmarks.day_one [--metrics 250] [--step 10s --window 1h | --defaults]

Twenty healthy hosts are scraped every 10 s, each sends at its own moment, and two always 40 s late.
Measuring starts a minute after the history is worked through. A score's age is the time since its window's end.
"""

import argparse
import threading
import time
from collections import Counter
from contextlib import AbstractContextManager
from itertools import product
from statistics import median

from confluent_kafka import Producer

from benchmarks.processes import Scores, cpu_seconds, deployment, kafka
from benchmarks.scrapes import EVERY, Scrapes, moves
from gaws_stream.wire.times import parse_duration
from tests.support.background import meanwhile
from tests.support.kafka.stream import Stream

HOSTS, LATE_HOSTS, LATE_BY = 20, 2, 40
# The history counts as worked through once no score is older than this.
FRESH = 120
# The first reviews come after the first scores.
SETTLING = 60


def oldest(scores: Scores) -> float:
    """The greatest age among the series that move. Constant ones need not be scored again."""
    ends = [score.window_end for score in scores.latest().values() if moves(score.fleet)]
    return time.time() - min(ends).timestamp() if ends else float("inf")


def scraping(stream: Stream, metrics: int, history: int, seconds: int) -> AbstractContextManager[None]:
    count = (history + seconds) // EVERY
    scrapes, start = Scrapes(metrics, HOSTS, count), int(time.time() - history) // EVERY * EVERY
    producer = Producer({"bootstrap.servers": stream.address, "linger.ms": 50, "compression.type": "lz4"})

    def send(stopping: threading.Event) -> None:
        for number, host in product(range(count), range(HOSTS)):
            wait = start + (number + host / HOSTS) * EVERY - time.time()
            if stopping.wait(max(0, wait)):
                return
            own = number - (LATE_BY // EVERY if host < LATE_HOSTS else 0)
            lines = scrapes.lines(own, host, start + own * EVERY) if own >= 0 else []
            # Telegraf sends a line to a message. History goes a scrape to a message, to be done sooner.
            for message in lines if wait > -EVERY or not lines else [b"".join(lines)]:
                producer.produce(stream.topic("metrics"), message, f"host-{host}")
            if host == HOSTS - 1:
                producer.flush()

    return meanwhile(send)


def measure(stream: Stream, options: argparse.Namespace) -> None:
    services, scores = stream.run(), Scores(stream)
    series, seconds = options.metrics * HOSTS, 60 * options.minutes
    history, patience = int(parse_duration(options.history)), int(parse_duration(options.patience))
    with scraping(stream, options.metrics, history, patience + SETTLING + seconds + FRESH):

        def has_caught_up() -> bool:
            if options.defaults:
                return services.metric("gaws_points_buffered_total", "scorer") >= series * history / EVERY
            return oldest(scores) <= FRESH and len(scores.latest()) == series

        began = time.monotonic()
        while not (caught_up := has_caught_up()) and time.monotonic() - began < patience:
            time.sleep(5)
        print(f"{'Caught up' if caught_up else 'Still behind'} after {time.monotonic() - began:.0f} s", flush=True)
        time.sleep(SETTLING)

        earlier = {event["id"] for event in stream.events() if event["severity"] == "critical"}
        ages, flagged, before, began = [], [], cpu_seconds(services), time.monotonic()
        while time.monotonic() - began < seconds:
            ages.append(oldest(scores))
            flagged.append(sum(score.anomalous for score in scores.latest().values()))
            time.sleep(2)
        cores = (cpu_seconds(services) - before) / (time.monotonic() - began)
    critical = {event["id"]: event for event in stream.events() if event["severity"] == "critical"}
    kinds = Counter(event["reasons"][0]["kind"] for name, event in critical.items() if name not in earlier)
    statuses = Counter(score.status for score in scores.latest().values())
    print(f"{options.metrics} fleets, {series:,} series: {dict(statuses)}; usually {median(flagged):.0f} anomalous")
    print(f"All services: {cores:.3f} cores")
    if not options.defaults:
        print(f"The oldest score: at most {max(ages):.0f} s old")
    print(f"Critical incidents: {kinds.total()} in {options.minutes} minutes {dict(kinds)}, and {len(earlier)} before")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--metrics", type=int, default=250)
    parser.add_argument("--step", default="10s")
    parser.add_argument("--window", default="1h")
    parser.add_argument("--defaults", action="store_true", help="The product's own step and window.")
    parser.add_argument("--history", default="1h")
    parser.add_argument("--patience", default="10m", help="How long to wait for the history to be worked through.")
    parser.add_argument("--minutes", type=int, default=10)
    options = parser.parse_args()
    settings = {} if options.defaults else {"step": options.step, "window": options.window}
    with kafka() as broker, deployment(broker, max_fleets=options.metrics, **settings) as stream:
        measure(stream, options)


if __name__ == "__main__":
    main()
