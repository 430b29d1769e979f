"""Incidents per 100 series a week on simulated fleets in which nothing is wrong, with default settings.

python -m benchmarks.healthy [--seeds 3] [--series 100] [--first-seed 1]

Each fleet has three days or three weeks of history, and is then followed for a week.
"""

import argparse
import os
from collections import Counter
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from gaws_stream.offline.backtest import Replay, Summary
from gaws_stream.offline.simulation import seasonal_fleet
from gaws_stream.settings import Settings
from tests.support.points import points_in

HOUR, WEEK_HOURS = 3600, 168


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--series", type=int, default=100)
    arguments = parser.parse_args()
    for cadence in (HOUR, 60):
        for days in (3, 21):
            counts, hours = Counter[str](), 24 * days + WEEK_HOURS
            for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
                fleet = seasonal_fleet(arguments.series, hours * HOUR // cadence, seed=seed, step=cadence)
                history = replace(
                    fleet, values=fleet.values.reshape(len(fleet.keys), hours, -1).mean(axis=2), step=HOUR
                )
                summary = Summary()
                for judged in Replay(history, Settings(), 24 * days, points_in(fleet)):
                    summary.add(judged)
                counts.update({name: tally.keys.total() + tally.at_start for name, tally in summary.tallies.items()})
                counts["weeks"] += summary.series_weeks
            critical, every = (100 * counts[name] / counts["weeks"] for name in ("critical", "warning"))
            print(
                f"a point each {cadence} s, {days} days of history: {critical:.2f} critical, {every:.1f} in all",
                flush=True,
            )


if __name__ == "__main__":
    main()
