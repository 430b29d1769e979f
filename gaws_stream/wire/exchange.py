"""The documents that scorers, the refit agent and operators exchange. Times are epoch seconds.

Topic      Name                           Format
windows    progress, fleet, partition     Progress
windows    sample, fleet, partition       Sample
windows    ticks, partition               TickReports
windows    review sample, fleet, part.    ReviewSample
snapshots  leader                         Heartbeat
snapshots  routed                         Routed
snapshots  clock, fleet                   ClockNotice
snapshots  snapshot, fleet                Published
snapshots  call, fleet                    Call
snapshots  review, fleet, slot            ReviewNotice
snapshots  moves, fleet, slot             MovesNotice
models     model, fleet, model id         Published
models     example, fleet, key            KeptExample
models     rebuild, fleet                 RebuildRequest
models     pin, fleet                     Pin
"""

import numpy as np
from msgspec import Struct

from gaws_stream.detector import Example, Snapshot
from gaws_stream.detector.peers import Moves, Pulse
from gaws_stream.streaming.clock import Clock
from gaws_stream.streaming.grid import Grid
from gaws_stream.streaming.live import Pace, Review
from gaws_stream.wire.packing import Packed
from gaws_stream.wire.records import Evidence


class Progress(Packed, frozen=True):
    """How far a fleet's keys have come in one partition. `newest` counts them by the number of their newest step.

    Input is `idle` in any pause, but `flowing` until more than the pause between two scrapes has passed.
    """

    step: int
    newest: dict[int, int]
    idle: bool
    backfilling: bool
    flowing: bool = False


class Sample(Packed, frozen=True):
    """One partition's share of the windows that a fleet's model space is built from: (keys, steps)."""

    step: int
    end: int
    keys: tuple[str, ...]
    values: np.ndarray


class Heartbeat(Packed, frozen=True):
    """The refit agent with this document's epoch is at work."""

    sent_at: float


class Routed(Packed, frozen=True):
    """One router has passed on all that each of its input partitions held at these times. 0 stands for no news."""

    sent_at: float
    until: dict[str, float]


class ClockNotice(Packed, frozen=True):
    step: int
    clock: Clock
    population: int


class Basis(Struct, frozen=True):
    """All that a snapshot is made from: while this stays the same, there is nothing new to publish."""

    end: int
    population: int
    samples: dict[int, str]
    teaching: str


class Published(Packed, frozen=True):
    """A snapshot, what it was made from, and what its model space was last built from.

    It is `constant` if each sampled window holds one value.
    """

    snapshot: Snapshot
    basis: Basis
    built_from: Basis
    published_at: float
    pinned: bool
    overview: Evidence
    constant: bool = False

    def fits(self, grid: Grid) -> bool:
        return (self.snapshot.step, self.snapshot.length) == (grid.step, grid.length)


class TickReport(Struct, frozen=True):
    """Where a fleet's live path is in one partition.

    `oldest` is the number of its oldest step, and `review` the id of the last that it did. `front` counts its keys by
    the end of the tick that they have reached. It is `backfilled` if much history has come since that review, and has
    gone on `alone_until` some time if it missed the refit agent. It is `quiet` once points are overdue, and not by our
    own backlog. `newcomer` is the first second, in the pulse's ticks, of a key that the review did not know.
    """

    step: int
    oldest: int | None
    review: str | None
    front: dict[int, int]
    pulse_start: int
    pulse: Pulse | None
    backfilled: bool
    alone_until: int | None
    quiet: bool = False
    newcomer: int | None = None


class TickReports(Packed, frozen=True):
    fleets: dict[str, TickReport]


class Call(Packed, frozen=True):
    """Asks for the samples of the review with this number. `clock` is the step that the fleet's windows ended on.

    One that begins `afresh` owes nothing to the last. To that one, and on `first_sight`, all of a window is news.
    """

    step: int
    number: int
    start: int
    clock: int
    population: int
    afresh: bool = False
    first_sight: bool = False


class ReviewSample(Packed, frozen=True):
    """One partition's answer to a call: how many keys it has, its sample of them, and the seconds between points."""

    number: int
    population: int
    sample: Sample
    paces: dict[str, Pace]


class ReviewNotice(Packed, frozen=True):
    """`normal` holds a fingerprint of each such label that the review was taught."""

    review: Review
    overview: Evidence
    teaching: str
    normal: dict[str, str]


class MovesNotice(Packed, frozen=True):
    """What a fleet did in the ticks since the review with this id. Its ticks are `closed` until then, or further.

    It has `stalled` if no more have come to any partition. A newcomer brings the next review forward to `until`.
    """

    review: str
    moves: Moves
    closed: int
    stalled: bool = False
    until: int | None = None


def slot(number: int) -> str:
    """Two reviews are kept, so that a scorer which fails between them can finish the first."""
    return str(number % 2)


class KeptExample(Packed, frozen=True):
    """A series as it looked when the feedback with this fingerprint was given."""

    feedback: str
    example: Example


class RebuildRequest(Packed, frozen=True):
    requested_at: float


class Pin(Packed, frozen=True):
    model: str


class ViewRequest(Packed, frozen=True):
    """Asks the scorer that holds a series to put its view on the views topic. Travels on the points topic."""

    fleet: str
    key: str
    request: str


VIEW_REQUEST_KEY = b"view"
