"""What is worth telling about a fleet as a whole: it moved markedly, came apart, or fell silent."""

import numpy as np

from gaws_stream.detector.arrays import NORMAL_MAD, Floats, Mask, runs
from gaws_stream.detector.baseline import Frame, is_weekend
from gaws_stream.detector.explain.wording import during, of_usual
from gaws_stream.detector.features import QUORUM
from gaws_stream.detector.method import DAY, WEEK, Method
from gaws_stream.detector.results import Direction, Reason
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, DRASTIC, MARKED, MOST, RUN

# A snapshot does not grow with all that its fleet went through.
MAX_REASONS = 4


def fleet_reasons(frame: Frame, settings: Method) -> tuple[Reason, ...]:
    """The latest few, latest first."""
    shift, unrest, presence = frame.movement.shift, frame.movement.unrest, frame.movement.presence
    unfamiliar, marked = _unfamiliar_days(frame, settings), marked_shifts(frame, settings)
    reasons = []
    moves: tuple[tuple[Direction, str, Mask], ...] = ("up", "rose", shift > marked), ("down", "fell", shift < -marked)
    for direction, verb, moved in moves:
        for start, stop in _spells(moved):
            ratio = float(np.exp(np.median(shift[start:stop][moved[start:stop]])))
            text = f"the whole fleet {verb} to {of_usual(ratio)} {during(frame, start, stop)}"
            reasons.append(
                Reason("level", direction, text, frame.time(start), frame.time(stop), round(abs(ratio - 1), 3))
            )
    for start, stop in _spells((unrest > CHANCE) & ~unfamiliar):
        if not (np.abs(shift) > marked)[start:stop].any():
            text = f"much of the fleet left its usual course, in different ways, {during(frame, start, stop)}"
            reasons.append(Reason("spread", "up", text, frame.time(start), frame.time(stop)))
    gaps = [(start, stop) for start, stop in runs(presence < QUORUM) if start > 0]
    # A fleet that is quiet every night has not fallen silent.
    habit = sorted([0, 0, *(stop - start for start, stop in gaps if stop < len(presence))])[-2]
    for start, stop in gaps:
        if stop - start >= max(RUN, 2 * habit):
            who = "most of the fleet" if presence[start:stop].any() else "the whole fleet"
            text = f"{who} fell silent {during(frame, start, stop)}"
            reasons.append(Reason("silent", None, text, frame.time(start), frame.time(stop)))
    return tuple(sorted(reasons, key=lambda reason: -(reason.until or 0))[:MAX_REASONS])


def marked_shifts(frame: Frame, settings: Method) -> Floats:
    """The least log ratio that is a move of the fleet, in each step. A weekend may differ much, until it is learnt."""
    usual = CLEAR * np.median(np.abs(frame.movement.shift)) / NORMAL_MAD
    return np.maximum(np.where(_unfamiliar_days(frame, settings), DRASTIC, MARKED), usual)


def _unfamiliar_days(frame: Frame, settings: Method) -> Mask:
    """The steps whose kind of day the baselines hardly know, since they have a day but no week."""
    if WEEK not in settings.periods or WEEK in frame.periods or DAY not in frame.periods:
        return np.zeros(frame.axis.length, bool)
    weekend = is_weekend(frame.axis)
    return np.where(weekend, weekend.mean(), 1 - weekend.mean()) < MOST


def _spells(marked: Mask) -> list[tuple[int, int]]:
    """A short lull does not end one. One at the very start is only what came before the present normal."""
    return [
        (start, stop) for start, stop in runs(marked, 2 * RUN) if start > 2 * RUN and marked[start:stop].sum() >= RUN
    ]
