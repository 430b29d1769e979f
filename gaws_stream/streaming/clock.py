"""The fleet's clock: the step on which all of its windows end. Steps are numbered from the epoch."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

# Keys that last reported further behind the clock than this are gone, and have no vote.
ACTIVE_STEPS = 24
# The share of the active keys that must have reached a step before the clock believes in it.
QUORUM = 0.1
# With fewer keys, one with the wrong time cannot be outvoted.
KEYS_TO_OUTVOTE = 3
# While points flow, windows move on and are scored once a step, but no more often than this.
TURN_SECONDS = 60


@dataclass(frozen=True)
class Clock:
    """Windows end before step `end`.

    A `provisional` clock was set by so few keys that it may yet go back, so nothing is dropped on its word.
    A `live` one kept up with the wall clock when it last moved.
    """

    end: int
    provisional: bool = False
    live: bool = False


def present_step(wall: float, step: int, *, close_early: bool) -> int:
    """The first step that the wall clock holds open."""
    return int(wall // step) + close_early


def turn_steps(step: int) -> int:
    return -(-TURN_SECONDS // step)


def tick(
    clock: Clock | None, newest: Mapping[int, int], *, present: int, idle: bool, length: int, turn: int = 1
) -> Clock | None:
    """The clock, given how many keys have their newest point in each step, and the step that the wall clock is in.

    While points flow, it is moved only every `turn` steps.
    """
    settled = None if clock is None or clock.provisional else clock
    voters = {step: keys for step, keys in newest.items() if not settled or step >= settled.end - ACTIVE_STEPS}
    if not voters:
        return clock
    active = sum(voters.values())
    front = reached_by(voters, max(2, ceil(QUORUM * active)) if active >= KEYS_TO_OUTVOTE else 1)
    # A key that agrees with the wall clock is not wrong, however few are left. But in a fleet of old data it is.
    survivors = [step for step in voters if present - 1 <= step <= present and step - front < length / 2]
    front = max([front, *survivors])
    # While points flow, a step is over once most keys have gone on to a later one, or the leaders are two ahead.
    end = min(present, front + 1 if idle else max(reached_by(voters, ceil(active / 2)), front - 1))
    provisional = not settled and active < KEYS_TO_OUTVOTE
    if clock and end <= clock.end and (settled or end >= clock.end - 2):
        return Clock(clock.end, provisional, clock.live)
    # Less than a turn is the rest of what came before input stopped.
    live = clock.live if clock and 0 < end - clock.end < turn else end >= present - turn
    return Clock(end, provisional, live)


def reached_by(newest: Mapping[int, int], keys: int) -> int:
    """The latest step that at least so many keys have reached."""
    for step in sorted(newest, reverse=True):
        keys -= newest[step]
        if keys <= 0:
            break
    return step
