"""The part of a run of messages that needs only look-ups."""

from collections.abc import Collection
from datetime import tzinfo
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from gaws_stream.wire.formats.base import Refusal, Run
from gaws_stream.wire.formats.instants import to_nanoseconds
from gaws_stream.wire.intake.series import LEFT_OUT, SeriesCache
from gaws_stream.wire.intake.taken import Taken


class Sifted(NamedTuple):
    taken: Taken
    ignored: int
    others: set[int]
    """The messages of which nothing was taken, since they hold a new series or a fault."""


def sift(run: Run, known: SeriesCache, zones: Collection[tzinfo], horizon: int, most_points: int) -> Sifted:
    """`zones` are those of all fleets, and `horizon` is the latest time allowed."""
    series: list[Any] = list(map(known.__getitem__, run.identities))
    instants = {time: _instant(time, zones, horizon) for time in set(run.times)}
    times: list[Any] = list(map(instants.__getitem__, run.times))
    others = run.others.union(np.flatnonzero(np.bincount(run.messages) > most_points).tolist())
    if not all(series):
        others.update(run.messages[[one is None for one in series]].tolist())
    if None in instants.values():
        others.update(run.messages[[time is None for time in times]].tolist())
    if not others and LEFT_OUT not in series:
        return Sifted(Taken(series, times, run.values), 0, others)
    plain = ~np.isin(run.messages, list(others))
    wanted = np.array([one is not LEFT_OUT for one in series], bool)
    kept = (plain & wanted).tolist()
    taken = Taken(list(compress(series, kept)), list(compress(times, kept)), list(compress(run.values, kept)))
    return Sifted(taken, int((plain & ~wanted).sum()), others)


def _instant(time: int | float | str, zones: Collection[tzinfo], horizon: int) -> int | None:
    """None if the time is refused, or depends on whose it is."""
    try:
        instant, *in_other_zones = {to_nanoseconds(time, zone) for zone in zones}
    except (Refusal, ValueError):
        return None
    return None if in_other_zones or instant > horizon else instant
