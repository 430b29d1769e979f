"""What a target is, and the damage that its inputs get."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any, NamedTuple

from tests.offline.tables.test_workbook import SHEET, edited
from tests.support.mutations import SPLINTERS, mutate

VALUES = [None, True, 0, -1, 10**400, 1e308, float("nan"), "", "x", "1", "\ud800", [], {}, [[]], [None], {"": {}}]
# Too deep for a parser that recurses, in JSON or YAML and in MessagePack.
NESTS = [b"[" * 3000, b',"x":' + b"[" * 3000, b"\x91" * 3000]


def damage(data, chance):
    if data[:2] == b"PK" and chance.random() < 0.9:
        return edited(
            data, chance.choice([SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml"]), partial(damage, chance=chance)
        )
    if data[:1] in b"{[" and chance.random() < 0.5:
        lines = [data] if data[:2] in (b"[\n", b"{\n") else data.splitlines()
        at = chance.randrange(len(lines))
        with suppress(ValueError):
            lines[at] = json.dumps(swap(json.loads(lines[at]), chance)).encode()
            return b"\n".join(lines)

    def splinter():
        start = chance.randrange(len(data))
        return chance.choice(
            [
                chance.choice(NESTS if chance.random() < 0.003 else SPLINTERS),
                chance.randbytes(1),
                data[start : start + chance.randrange(40)],
            ]
        )

    lengths = (0, 1, 1, 2, 8, 40, len(data))
    edits = [
        (chance.random() ** chance.choice((1, 4)), chance.choice(lengths), splinter())
        for _ in range(chance.randint(1, 4))
    ]
    # Keeping the length lets damage past the framing of binary formats.
    return mutate(data, [(at, len(new), new) for at, _, new in edits] if chance.random() < 0.4 else edits)


def swap(value, chance, values=VALUES):
    """The document with one part of it replaced by a value of any type."""
    if not value or not isinstance(value, dict | list) or chance.random() < 0.1:
        return chance.choice(values)
    at = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[at] = swap(value[at], chance, values)
    return value


class Target(NamedTuple):
    """`check` takes a valid input and its damaged form, and raises on a failure."""

    valid: Callable[[], Sequence[Any]]
    check: Callable[[Any, Any, Random], None]
    damage: Callable[[Any, Random], Any] = damage
