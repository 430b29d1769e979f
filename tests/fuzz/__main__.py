"""Fuzzes each target in turn, and prints each new kind of failure.

python -m tests.fuzz [--seconds 60] [--seed 0] [TARGET ...]

A failure is any exception but the parser's own refusal, a warning, a slow case, or a check that does not hold.
"""

import argparse
import random
import time
import traceback
import warnings

from tests.fuzz import TARGETS
from tests.support.requirements import ROOT

SLOW_SECONDS = 3.0
OURS = str(ROOT / "gaws_stream"), str(ROOT / "tests")


def fuzz(name, seconds, chance):
    target = TARGETS[name]
    seeds = [seed.encode() if isinstance(seed, str) else seed for seed in target.valid()]
    failures, cases, first, deadline = set(), 0, time.process_time(), time.monotonic() + seconds
    while time.monotonic() < deadline:
        began = time.process_time()
        good = chance.choice(seeds)
        damaged = target.damage(good, chance)
        cases += 1
        try:
            target.check(good, damaged, chance)
            assert time.process_time() - began < SLOW_SECONDS, "slow"
        except Exception as error:
            frame = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(OURS)][
                -1
            ]
            if (kind := (type(error), frame.name, frame.lineno)) not in failures:
                failures.add(kind)
                print(f"  {error!r:.200} in {frame.name}, line {frame.lineno}, on {damaged!r:.600}", flush=True)
    spent = f"{seconds:.0f} s, {time.process_time() - first:.0f} s of CPU"
    print(f"{name}: {cases:,} cases in {spent}, {len(failures)} kinds of failure", flush=True)
    return len(failures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TARGETS), help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=60, help="for each target")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("error")
    # Python's own advice on a topic pattern such as `[[a]`, which it does read.
    warnings.filterwarnings("ignore", "Possible (nested )?set", FutureWarning)
    raise SystemExit(
        sum(fuzz(name, arguments.seconds, random.Random(arguments.seed)) for name in arguments.targets) > 0
    )
