"""Judges simulated everyday fleets of several sizes, lengths and steps, each with one fault in its last days.

python benchmarks/everyday.py [--kinds shops disks] [--seeds 6] [--first-seed 1] [--misses]

Each fleet's last window is ranked, and the two weeks up to its end are replayed.
"""

import argparse
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from statistics import median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from gaws_stream.detector import Windows, build, score
from gaws_stream.gamlss import DAY, HOUR
from gaws_stream.offline.backtest import Replay
from gaws_stream.offline.simulation import EVERYDAY, everyday_fleet
from gaws_stream.settings import Settings

# Series, the window's days and step, taken in turn.
SHAPES = ((40, 21, HOUR), (80, 14, HOUR), (20, 14, HOUR // 2))
REPLAYED_DAYS = 14
# From Thursday 10:00.
FAULTY_FOR = 86 * HOUR


def ranked(windows: Windows, miss: Callable[..., None]) -> Counter[str]:
    rows = score(windows, build(windows)).rows
    for row in rows:
        if row.anomalous != (row is rows[0]):
            miss(row.key, row.log10_score, *(reason.text for reason in row.reasons))
    return Counter(flagged=rows[0].anomalous, false=sum(row.anomalous for row in rows[1:]), others=len(rows) - 1)


def replayed(history: Windows, length: int, miss: Callable[..., None]) -> tuple[Counter[str], list[float]]:
    """The incidents by severity, and the hours until the fault was told, if it was."""
    given = {"step": history.step, "window": length * history.step, "min_severity": "warning"}
    began, others, told = history.end - FAULTY_FOR, {}, {}
    for judged in Replay(history, Settings.model_validate(given), length):
        for key, event in ((each.key, each.event) for each in judged.decisions if each.event.event != "resolved"):
            if key == history.keys[0] and event.at > began:
                told.setdefault(event.severity, (event.at - began) / HOUR)
            elif others.get(event.id) != event.severity:
                others[event.id] = event.severity
                miss(key, event.severity, event.reasons[0].text)
    return Counter(others.values()) + Counter(as_critical="critical" in told), sorted(told.values())[:1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kinds", nargs="+", choices=EVERYDAY, default=list(EVERYDAY))
    parser.add_argument("--seeds", type=int, default=6, help="how many fleets of each kind")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--misses", action="store_true", help="name each series that is judged wrongly")
    flags = parser.parse_args()
    for kind in flags.kinds:
        counts, delays = Counter[str](), []
        for seed in range(flags.first_seed, flags.first_seed + flags.seeds):

            def miss(*words: object, seed: int = seed) -> None:
                if flags.misses:
                    print(f"  seed {seed}:", *words)

            series, days, step = SHAPES[seed % len(SHAPES)]
            history = everyday_fleet(kind, series, days + REPLAYED_DAYS, step=step, seed=seed, faulty_for=FAULTY_FOR)
            length = days * DAY // step
            incidents, delay = replayed(history.windows, length, miss)
            counts += incidents + ranked(replace(history.windows, values=history.windows.values[:, -length:]), miss)
            delays += delay
        print(
            f"{kind:14} ranking flags {counts['flagged']} of {flags.seeds} faults and {counts['false']} of "
            f"{counts['others']} others; replay tells {len(delays)}, {counts['as_critical']} as critical, after "
            f"{median(delays or [0]):g} h, with {counts['critical']} other criticals and {counts['warning']} warnings",
            flush=True,
        )


if __name__ == "__main__":
    main()
