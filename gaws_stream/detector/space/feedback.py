"""Users' labels, as models in M0 and Ma."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.baseline import Frame, frame_of, statuses, usable_periods
from gaws_stream.detector.features import Embedded, embed, silences
from gaws_stream.detector.features.blocks import ALL, BLOCKS, CHANGES
from gaws_stream.detector.snapshot import Example, Feedback, Habits, Member, Snapshot
from gaws_stream.detector.space.members import moved
from gaws_stream.detector.space.weights import PENALTY, weigh
from gaws_stream.detector.windows import Windows
from gaws_stream.detector.yardsticks import CEILING, CLEAR, FEW, SLIGHT, SOME
from gaws_stream.errors import InputError
from gaws_stream.gamlss import Axis


@dataclass(frozen=True)
class Lesson:
    label: Feedback
    window: Embedded
    silent: bool


def capture(windows: Windows, key: str, snapshot: Snapshot) -> Example:
    """A key's window as it is now, so that a label keeps its meaning after the window has moved on."""
    if key not in windows.keys:
        raise InputError(f"the fleet {windows.fleet!r} has no key {key!r}")
    return _example(windows, windows.keys.index(key), frame_of(windows, snapshot))


def with_examples(feedback: Iterable[Feedback], windows: Windows, frame: Frame) -> list[Feedback]:
    """The last label of each key, in the order of the keys. One with neither an example nor a window is left out."""
    rows = {key: row for row, key in enumerate(windows.keys)}
    return [
        label if label.example else replace(label, example=_example(windows, rows[key], frame))
        for key, label in sorted({label.key: label for label in feedback}.items())
        if label.example or key in rows
    ]


def embed_examples(labels: list[Feedback], snapshot: Snapshot) -> list[Lesson]:
    """Each example is embedded afresh, in its own time and with today's families. One that cannot be is left out."""
    lessons = []
    for label in labels:
        example = label.example
        if example is None or example.step != snapshot.step:
            continue
        values = example.values[None]
        axis = Axis(example.end, example.step, values.shape[1], snapshot.settings.timezone)
        frame = Frame(axis, usable_periods(snapshot.periods, axis.step, axis.length), example.movement)
        if statuses(values, frame, axis.length) == ["scored"]:
            silent = bool(np.isfinite(silences(values, frame)[0][0]))
            lessons.append(Lesson(label, next(embed(values, snapshot.families, frame)), silent))
    return lessons


def taught(lesson: Lesson, habits: Habits, groups: list[Member], fleet: Floats, alpha: float) -> Member:
    """The model of a labelled window, given the fleet's features (n, features)."""
    example = lesson.window.features(habits)
    weights = weigh(example, groups)
    group = groups[weights.nearest[0]]
    model = replace(moved(group, example[0], weights.gains[0] > -PENALTY / 2, lesson.label.label), key=lesson.label.key)
    if model.normal:
        # A change that the label has excused still shows among its differences.
        findings = lesson.window.findings
        changes = {CHANGES[block].name for block in findings.block[findings.strength > CLEAR]}
        return replace(model, excused=(*sorted(changes), *(["silent"] if lesson.silent else [])))

    model = replace(model, log_weight=model.log_weight - math.log(alpha) + PENALTY)
    before, after = (weigh(fleet, members).log_score < np.log(alpha) for members in (groups, [*groups, model]))
    # It may claim few of the fleet, or all of a small group. One that would claim more is an ordinary series' model,
    # and is narrowed to what is almost exactly like it.
    rare = math.exp(group.log_weight) <= SOME
    if (after & ~before).sum() <= max((SOME if rare else FEW) * len(fleet), 1):
        return model
    known = ~np.isnan(example[0]) & (group.scale < CEILING)
    if known[len(CHANGES) :].any():
        # That nothing changed is true of most series, and sets none apart.
        known[: len(CHANGES)] = False
    return replace(
        model,
        centre=np.where(known, example[0], group.centre),
        scale=np.where(known, SLIGHT * group.scale, group.scale),
        tail=np.where(known[ALL.first], CEILING, group.tail),
        log_weight=group.log_weight,
        differs=tuple(block.name for block in BLOCKS),
    )


def _example(windows: Windows, row: int, frame: Frame) -> Example:
    return Example(frame.cut(windows.values[[row]])[0], windows.end, windows.step, frame.movement)
