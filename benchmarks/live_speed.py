"""Points per CPU second of the live path and of Random Cut Forest, and the live path's memory for each key.

pip install krcf && python -m benchmarks.live_speed [--keys 10000] [--ticks 120]

A point a minute is followed one tick at a time, as a scorer does: from points to events, with the fleet's moves.
The reviews, which come every twelve hours, are timed apart.
"""

import argparse
import os
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from gaws_stream.detector import Method, Windows
from gaws_stream.detector.peers import measure_moves
from gaws_stream.offline.simulation import seasonal_fleet
from gaws_stream.streaming.grid import Grid
from gaws_stream.streaming.incidents import Policy
from gaws_stream.streaming.live import Textures, Tracker, next_review, tick_values
from gaws_stream.streaming.points import Points
from tests.support.points import points_in

MINUTE, HOUR, END = 60, 3600, 1_767_571_200
# The steps whose ticks a review looks at here, and the keys that it takes at once.
TICKED_STEPS, SLICE = 24, 500


def between(windows: Windows, start: int, stop: int) -> Points:
    return points_in(windows, slice(*(max(each - windows.start, 0) // windows.step for each in (start, stop))))


def reviewed(minutes: Windows, length: int) -> tuple[Tracker, float]:
    """A tracker that is ready to follow, and the seconds that its review took."""
    keys = len(minutes.keys)
    steps, grid = seasonal_fleet(keys, length, end=END, noise=0.1 / np.sqrt(60)), Grid(HOUR, length)
    review = next_review(None, steps, {}, Method(sample_size=200, distributions=("log-normal",)), MINUTE)
    tracker, textures = Tracker(steps.fleet, Policy()), Textures(grid)
    list(textures.learn(review.cadence, END, lambda steps: between(minutes, steps.start * HOUR, steps.stop * HOUR)))
    began = time.process_time()
    parts = (steps.take(range(first, min(first + SLICE, keys))) for first in range(0, keys, SLICE))
    lanes = [tracker.examine(review, part, textures.of(part.keys, END))[0] for part in parts]
    tracker.adopt(review, lanes, tracker.examine_fleet(review)[0])
    return tracker, time.process_time() - began


def follow(tracker: Tracker, points: Points, start: int) -> float:
    """The seconds that one tick takes."""
    began, review = time.process_time(), tracker.review
    values = tick_values(points, tracker.series.rows, Grid(HOUR, review.snapshot.length), MINUTE, start, start + MINUTE)
    moves = measure_moves(review.panel, [tracker.pulse(values, start)])
    tracker.follow_fleet(start, moves)
    tracker.follow(values, start, moves)
    return time.process_time() - began


def forest(keys: int = 20, warm: int = 512, ticks: int = 1000) -> float:
    """The seconds a point. Each key has its own forest, so few of them flatter it: they stay in the cache."""
    from krcf import RandomCutForest

    rows = seasonal_fleet(keys, warm + ticks, step=MINUTE).values.tolist()
    options = {"dimensions": 1, "shingle_size": 8, "num_trees": 30, "sample_size": 256, "internal_shingling": True}
    forests = [RandomCutForest(options) for _ in rows]
    for span in (range(warm), range(warm, warm + ticks)):
        began = time.process_time()
        for tick in span:
            for model, row in zip(forests, rows, strict=True):
                model.score([row[tick]])
                model.update([row[tick]])
    return (time.process_time() - began) / keys / ticks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--keys", type=int, default=10_000)
    parser.add_argument("--ticks", type=int, default=120)
    arguments = parser.parse_args()
    keys, ticks = arguments.keys, arguments.ticks
    minutes = seasonal_fleet(keys, TICKED_STEPS * 60 + ticks, step=MINUTE, end=END + ticks * MINUTE)
    ready = {length: reviewed(minutes, length) for length in (504, 5040)}
    rival, spent = forest(), dict.fromkeys(ready, 0.0)
    # In turns, so that a busy machine slows both alike.
    for start in range(END, minutes.end, MINUTE):
        for length, (tracker, _) in ready.items():
            spent[length] += follow(tracker, between(minutes, start, start + MINUTE), start)
    print(f"Random Cut Forest: {1e6 * rival:.1f} µs a point")
    for length, (tracker, reviewing) in ready.items():
        point, lane = spent[length] / keys / ticks, tracker.series
        print(
            f"a window of {length:,} steps: {1e6 * point:.2f} µs a point, {rival / point:.0f} times as fast; "
            f"{(lane.tracks.nbytes + lane.expectations.nbytes) / keys:,.0f} bytes a key; "
            f"a review takes {1e3 * reviewing / keys:.1f} ms a key"
        )


if __name__ == "__main__":
    main()
