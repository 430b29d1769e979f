"""Fleets with a point a minute, and what a backtest makes of them."""

import json
from dataclasses import replace

from gaws_stream.offline.backtest import Replay
from gaws_stream.offline.simulation import seasonal_fleet
from gaws_stream.streaming.grid import to_steps
from tests.support.points import points_sent

# Three days of history, in minutes, which end on a Friday at 10:00 UTC.
PAST, PAST_END = 3 * 1440, 1_767_952_800


def by_the_minute(series, live, seed=0, past_end=PAST_END):
    return seasonal_fleet(series, PAST + live, seed=seed, step=60, end=past_end + 60 * live)


def backtested(minutes, settings, past=PAST):
    points, grid = points_sent(minutes), settings.grid()
    first, stop = minutes.start // grid.step, -(-minutes.end // grid.step)
    history = replace(minutes, values=to_steps(points, grid, first, stop - first), end=stop * grid.step, step=grid.step)
    return [
        record for judged in Replay(history, settings, past * 60 // grid.step, points) for record in judged.records()
    ]


def told(events):
    """Without repeats, which delivery allows."""
    fields = "at", "key", "event", "id", "severity", "resolution", "reasons", "log10_score"
    return sorted({json.dumps([event[name] for name in fields]) for event in events})
