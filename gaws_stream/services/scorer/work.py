"""What the scorer's logic is given, and what it hands back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple, Protocol

from gaws_stream.services.knowledge import Knowledge
from gaws_stream.services.scorer.neighbours import Neighbours
from gaws_stream.settings import Settings
from gaws_stream.wire.documents import Name, split
from gaws_stream.wire.topics import Topic

# Cells scored between pauses: about half a second of work.
CELLS_A_SLICE = 250_000


class Table(Protocol):
    """One partition of the table, to read."""

    def get(self, key: bytes) -> bytes | None: ...

    def keys(self, prefix: bytes) -> list[bytes]: ...

    def items(self, prefix: bytes) -> list[tuple[bytes, bytes]]: ...


class Outgoing(NamedTuple):
    topic: Topic
    key: bytes
    value: bytes | None


@dataclass
class Commit:
    """Changes that are made in this order, each stage durable before the next: `puts`, `messages`, `deletes`.

    So an event is stored before it is sent, and points are in their new place before they leave the old one.
    """

    puts: dict[bytes, bytes] = field(default_factory=dict)
    messages: list[Outgoing] = field(default_factory=list)
    deletes: list[bytes] = field(default_factory=list)


# Work goes on only once its last commit has been made. An empty commit is a pause, for other work to have its turn.
Work = Iterator[Commit]


def to_refit(name: Name, data: bytes) -> Commit:
    return Commit(messages=[Outgoing(Topic.WINDOWS, key, value) for key, value in split(name, data, in_place=True)])


@dataclass(frozen=True)
class Place:
    """Where a partition's logic runs."""

    number: int
    partitions: int
    table: Table
    settings: Settings
    knowledge: Knowledge
    neighbours: Neighbours


@dataclass(frozen=True)
class Now:
    """`steady` never jumps. `current` is whether the partition has lately been read to its end.

    For `behind` seconds of input, points may still wait for a router or in the partition. None have had to since
    `sure_since` on the steady clock, so only since then does it mean something that none came.
    """

    wall: float
    steady: float
    current: bool
    refit_up: bool
    behind: float = 0.0
    sure_since: float = -inf
