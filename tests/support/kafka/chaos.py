"""A fleet of sums sent under random faults. Run as a module for the long form:

python -m tests.support.kafka.chaos --faults 100 --seed 1
python -m tests.support.kafka.chaos --faults 300 --brokers 3
"""

import argparse
import json
import math
import random
import shutil
import signal
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaws_stream.offline.simulation import plant, seasonal_fleet
from tests.support.command import GAWS, records
from tests.support.fleets import ONE_FAMILY, write_wide
from tests.support.kafka.broker import Broker
from tests.support.kafka.forked import Forked
from tests.support.kafka.stream import Stream, eventually
from tests.support.kafka.trio import Trio

SETTINGS = {"window": "7d", "combine": "sum", **ONE_FAMILY, "snapshot_wait": 20, "checkpoint_every": 2}
LED_TOPICS = "metrics", "points", "changelog", "snapshots", "anomalies"
FLEET, KEYS, STEPS, LIVE_STEPS, POINTS_A_STEP = "sums", 40, 168, 12, 3
# However many faults there are, about so many points are on their way during each.
POINTS_A_FAULT = 50


def fleet_of_sums(seed, scale=1):
    """Whole numbers, so that a sum is exact in any order, and one point lost or doubled changes the snapshot's id."""
    windows = seasonal_fleet(KEYS, STEPS, seed=seed)
    broken = windows.keys[:: KEYS // 4]
    for hours, key in enumerate(broken, 5):
        windows = plant(windows, key, "outage", windows.end - hours * 3600)
    return replace(windows, values=(np.ceil(windows.values * 10) + POINTS_A_STEP) * scale), set(broken)


def split_into_points(windows, column, rng, parts=POINTS_A_STEP):
    points = []
    for key, total in zip(windows.keys, windows.values[:, column].tolist(), strict=True):
        cuts = [0, *sorted(rng.sample(range(1, int(total)), parts - 1)), total]
        for part in range(parts):
            at = windows.start + column * windows.step + part
            points.append({"metric": FLEET, "key": key, "ts": at, "value": cuts[part + 1] - cuts[part]})
    return points


class Chaos:
    """Keeps the wanted number of each service running, as an orchestrator would, and does harm to them."""

    def __init__(self, stream, broker, seed, scorer_program=GAWS):
        self.stream, self.broker, self.rng = stream, broker, random.Random(seed)
        self.programs = {"router": GAWS, "scorer": scorer_program, "refit": GAWS}
        self.wanted = {"router": 1, "scorer": 1, "refit": 1}
        self.running = {name: [] for name in self.wanted}
        self.unasked_exits = Counter()

    def supervise(self):
        for name, services in self.running.items():
            for service in [service for service in services if not service.running]:
                print(f"{service.log.name} ended unasked:", *service.log.read_text().splitlines()[-1:], flush=True)
                self.unasked_exits[name] += 1
                services.remove(service)
            while len(services) > self.wanted[name]:
                self._stop(name)
            while len(services) < self.wanted[name]:
                services.append(self.stream.start(name, program=self.programs[name]))

    def until_ready(self, names=None):
        def ready():
            self.supervise()
            return all(service.announced() for name in names or self.running for service in self.running[name])

        eventually(ready)

    def harm(self, fault):
        """`kill scorer`, `stop router`, `scale scorer 3`, `wipe`, `damage`, `restart broker` or `freeze broker 60`.

        Of three brokers also `kill leader changelog` and `restart brokers`.
        """
        match fault.split():
            case ["kill", name]:
                self._take(name).kill()
            case ["stop", name]:
                self._stop(name)
            case ["scale", name, count]:
                self.wanted[name] = int(count)
            case ["wipe" | "damage" as how]:
                while self.running["scorer"]:
                    self._take("scorer").kill()
                self._spoil(self.stream.settings["data_dir"], how)
            case ["restart", "broker"]:
                broker = self._a_broker()
                broker.kill()
                broker.start()
            case ["restart", "brokers"]:
                self.broker.restart_in_turn()
            case ["kill", "leader", suffix]:
                self.broker.kill_leader(self.stream.topic(suffix), self.rng)
            case ["freeze", "broker", seconds]:
                broker = self._a_broker()
                broker.process.send_signal(signal.SIGSTOP)
                time.sleep(int(seconds))
                broker.process.send_signal(signal.SIGCONT)
            case _:
                raise ValueError(fault)
        self.supervise()

    def random_faults(self, count):
        weights = {"kill scorer": 24, "kill router": 16, "kill refit": 12, "wipe": 6, "damage": 6, "restart broker": 2}
        weights |= {"freeze broker 10": 2} | {f"stop {name}": 3 for name in self.wanted}
        weights |= {f"scale {name} {n}": 3 for name in self.wanted for n in range(1, 4 if name == "scorer" else 3)}
        if isinstance(self.broker, Trio):
            weights |= {"restart brokers": 1} | {f"kill leader {suffix}": 1 for suffix in LED_TOPICS}
        faults, scales = [], {f"scale {name}": f"scale {name} {n}" for name, n in self.wanted.items()}
        while len(faults) < count - 1:
            (fault,) = self.rng.choices(list(weights), list(weights.values()))
            # To ask for the number that is running would be no fault.
            if fault not in scales.values():
                faults.append(fault)
            if fault.startswith("scale"):
                scales[fault.rpartition(" ")[0]] = fault
        faults.insert(self.rng.randrange(count), "freeze broker 60")
        return faults

    def _a_broker(self):
        if not isinstance(self.broker, Trio):
            return self.broker
        self.broker.until_whole()
        return self.rng.choice(list(self.broker.brokers.values()))

    def _stop(self, name):
        service = self._take(name)
        if status := service.stop():
            print(f"{service.log.name} answered SIGTERM with status {status}", flush=True)
            self.unasked_exits[name] += 1

    def _take(self, name):
        return self.running[name].pop(self.rng.randrange(len(self.running[name])))

    def _spoil(self, folder, how):
        if how == "wipe":
            shutil.rmtree(folder)
            return
        for path in sorted(folder.glob("**/*.db/*")):
            if self.rng.random() < 0.3 and (size := path.stat().st_size):
                with path.open("r+b") as file:
                    file.seek(self.rng.randrange(size))
                    file.write(self.rng.randbytes(64))


def survive(chaos, faults, seed=0, patience=240, within=math.inf):
    """Send the fleet while the faults strike. At rest the stream must equal the file, and each incident have one id.

    Returns the faults that struck: none begins after `within` seconds.
    """
    stream, rng = chaos.stream, random.Random(seed)
    stream.settings |= SETTINGS
    scale = math.ceil(len(faults) * POINTS_A_FAULT / (LIVE_STEPS * KEYS * POINTS_A_STEP))
    windows, broken = fleet_of_sums(seed, scale)
    expected = records("rank", write_wide(windows, stream.folder / f"{FLEET}.csv"), **SETTINGS)
    assert broken <= {record["key"] for record in expected if record["anomalous"]}

    # Most of the history goes first. The rest of it is late, and is mixed into the last steps as they come.
    history = [point for column in range(STEPS - LIVE_STEPS) for point in split_into_points(windows, column, rng)]
    late = history[: 4 * KEYS * POINTS_A_STEP]
    rng.shuffle(late)
    live = range(STEPS - LIVE_STEPS, STEPS)
    load = [point for column in live for point in split_into_points(windows, column, rng, scale * POINTS_A_STEP)]
    for point in late:
        load.insert(rng.randrange(len(load)), point)
    stream.gaws("topics", "create")
    chaos.until_ready()
    stream.send(history[len(late) :])

    shares, began, struck = np.array_split(np.array(load), len(faults)), time.monotonic(), []
    for number, (fault, share) in enumerate(zip(faults, shares, strict=True), 1):
        if time.monotonic() - began > within:
            stream.send(np.concatenate(shares[number - 1 :]).tolist())
            break
        struck.append(fault)
        # A router or a refit agent may be struck while the scorers still recover from the fault before.
        chaos.until_ready({"router", "refit"} & set(fault.split()))
        print(f"{time.monotonic() - began:5.0f} s  fault {number} of {len(faults)}: {fault}", flush=True)
        seconds = rng.uniform(1, 3)
        # An election takes some seconds, and points should flow all through it.
        lasting = seconds + (8 if fault.startswith("kill leader") else 1)
        with ThreadPoolExecutor(1) as thread:
            sending = thread.submit(stream.send, _trickle(share.tolist(), lasting))
            time.sleep(seconds)
            chaos.harm(fault)
            sending.result()

    def at_rest():
        chaos.supervise()
        stream.comes_to(expected, timeout=0)
        assert broken <= {event["key"] for event in stream.events() if event["event"] == "opened"}, (
            "an incident is lost"
        )

    eventually(at_rest, patience)
    _check_incidents(stream.events(), broken)
    return struck


def _trickle(points, seconds):
    began = time.monotonic()
    for number, point in enumerate(points):
        time.sleep(max(0, began + seconds * number / len(points) - time.monotonic()))
        yield point


def _check_incidents(events, broken):
    open_now = defaultdict(set)
    for event in events:
        open_now[event["key"]].add(event["id"])
        assert len(open_now[event["key"]]) == 1, f"{event['key']} has two incidents open at once"
        if event["event"] == "resolved":
            open_now[event["key"]].clear()
    for key in broken:
        assert len({event["id"] for event in events if event["key"] == key}) == 1, f"{key} has two ids"


def main():
    parser = argparse.ArgumentParser(description="Send a fleet of sums under many random faults.")
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--brokers", type=int, choices=[1, 3], default=1)
    parser.add_argument("--minutes", type=float, default=math.inf, help="leave out the faults that would come later")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="gaws-chaos-"))
    print(f"The logs and data are in {folder}, and stay there if the run fails.", flush=True)
    with (Trio if options.brokers == 3 else Broker)(folder) as broker:
        stream = Stream(broker.address, folder, Forked)
        chaos = Chaos(stream, broker, options.seed)
        faults = chaos.random_faults(options.faults)
        try:
            faults = survive(chaos, faults, options.seed, within=60 * options.minutes)
        finally:
            with redirect_stdout(None):
                stream.close()
    shutil.rmtree(folder)
    print(f"survived {len(faults)} faults:", json.dumps(Counter(faults)))
    print("exits that were not asked for:", json.dumps(chaos.unasked_exits))


if __name__ == "__main__":
    main()
