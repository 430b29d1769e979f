"""`build` a snapshot from a fleet's windows, and `refresh` its common movement."""

from collections.abc import Iterable
from dataclasses import replace
from hashlib import blake2b

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.baseline import Frame, ages, choose_families, frame_of, statuses, usable_periods
from gaws_stream.detector.explain import fleet_reasons, warnings_of
from gaws_stream.detector.features import embed, features_of, labelled, learn_habits
from gaws_stream.detector.features.blocks import ALL
from gaws_stream.detector.method import Method
from gaws_stream.detector.peers import measure_movement
from gaws_stream.detector.snapshot import Feedback, Snapshot
from gaws_stream.detector.space import (
    embed_examples,
    for_snapshot,
    normal_groups,
    pruned,
    sampled_min_group,
    taught,
    watching,
    with_examples,
)
from gaws_stream.detector.windows import Windows, in_sample
from gaws_stream.detector.yardsticks import MARKED
from gaws_stream.gamlss import Axis

_DEFAULTS = Method()


def build(windows: Windows, feedback: Iterable[Feedback] = (), settings: Method = _DEFAULTS) -> Snapshot:
    """Chooses the fleet's families and builds its model space. Any fleet gets a snapshot, however little it holds."""
    sample = _sample(windows, settings)
    periods = usable_periods(settings.periods, windows.step, _seasoned_span(sample.values))
    frame = _frame(sample, periods, settings)
    values = frame.cut(sample.values)
    scorable = _scorable(values, frame, windows.length)
    values, keys = values[scorable], [sample.keys[row] for row in scorable]
    labels = with_examples(feedback, windows, frame)
    model = _digest(_fingerprint(sample), repr(settings), *(part for each in labels for part in _label_parts(each)))
    families = choose_families(values, frame, settings)
    snapshot = Snapshot(
        id=_digest(model, _fingerprint(sample)),
        model=model,
        fleet=windows.fleet,
        end=windows.end,
        step=windows.step,
        length=windows.length,
        population=windows.fleet_size,
        settings=settings,
        periods=periods,
        span=frame.axis.length,
        scored=len(values),
        families=families,
        members=(),
        habits=learn_habits((), (), settings.min_group),
        movement=frame.movement,
        warnings=warnings_of(families),
        fleet_reasons=fleet_reasons(frame, settings),
    )
    if settings.watch:
        sightings = (watching.look(part, frame, settings) for part in embed(values, families, frame))
        return replace(snapshot, watch=watching.calibrate(sightings, settings.precision))

    weight = max(windows.fleet_size, 1) / max(len(sample.keys), 1)
    rejected = {each.key for each in labels if each.label == "anomalous"}
    trusted = np.array([key not in rejected for key in keys], bool)
    parts = [(part.rows, part.findings, part.shapes, part.schedule.clock) for part in embed(values, families, frame)]
    habits = learn_habits(
        [found.take(trusted[rows]) for rows, found, _, _ in parts],
        [clock for *_, clocks in parts for clock in clocks.tolist()],
        sampled_min_group(weight, settings),
    )
    lessons = embed_examples(labels, snapshot)
    for lesson in lessons:
        habits = labelled(habits, lesson.window.findings, lesson.label.label == "normal")
    features = np.empty((len(values), ALL.features))
    for rows, found, shapes, clocks in parts:
        features[rows] = features_of(found, shapes, clocks, habits)
    snapshot = replace(snapshot, habits=habits)
    groups = normal_groups(features[trusted], weight, settings)
    members = groups + [taught(lesson, habits, groups, features, settings.alpha) for lesson in lessons]
    members += pruned(features[trusted], members, weight, settings.alpha)
    return replace(snapshot, members=tuple(map(for_snapshot, members)))


def refresh(snapshot: Snapshot, windows: Windows) -> Snapshot:
    """The same families and model space, with the common movement of these windows."""
    sample = _sample(windows, snapshot.settings)
    frame = _frame(sample, snapshot.periods, snapshot.settings)
    return replace(
        snapshot,
        id=_digest(snapshot.model, _fingerprint(sample)),
        end=windows.end,
        population=windows.fleet_size,
        movement=frame.movement,
        fleet_reasons=fleet_reasons(frame, snapshot.settings),
    )


def outgrown(snapshot: Snapshot, windows: Windows) -> bool:
    """Whether the data now allow seasons or groups that the snapshot lacks, or have grown markedly."""
    sample = _sample(windows, snapshot.settings)
    if set(usable_periods(snapshot.settings.periods, windows.step, _seasoned_span(sample.values))) - set(
        snapshot.periods
    ):
        return True
    frame = frame_of(sample, snapshot)
    frame = replace(frame, axis=replace(frame.axis, length=_span(sample.values)))
    scorable = len(_scorable(frame.cut(sample.values), frame, windows.length))
    grown = 1 + MARKED
    return scorable > grown * snapshot.scored or (scorable > 0 and frame.axis.length > grown * snapshot.span)


def _sample(windows: Windows, settings: Method) -> Windows:
    """The sampled windows in the order of their keys, so that the order of the input cannot show."""
    rows = [row for row, key in enumerate(windows.keys) if in_sample(key, windows.fleet_size, settings.sample_size)]
    return windows.take(sorted(rows, key=windows.keys.__getitem__))


def _span(values: Floats) -> int:
    return int(ages(values).max(initial=1))


def _seasoned_span(values: Floats) -> int:
    """The steps of history that half of the series with any have."""
    age = ages(values)
    return int(np.median(age[age > 0])) if age.any() else 0


def _frame(sample: Windows, periods: tuple[int, ...], settings: Method) -> Frame:
    axis = Axis(sample.end, sample.step, _span(sample.values), settings.timezone)
    recent = sample.values[:, sample.length - axis.length :]
    return Frame(axis, periods, measure_movement(np.where(np.isfinite(recent), recent, np.nan), axis, periods))


def _scorable(values: Floats, frame: Frame, length: int) -> list[int]:
    return [row for row, status in enumerate(statuses(values, frame, length)) if status == "scored"]


def _canonical(values: Floats) -> bytes:
    """The same bytes for the same numbers, whatever their kind of NaN or zero."""
    return np.where(np.isfinite(values), values + 0.0, np.inf).astype("<f8").tobytes()


def _fingerprint(sample: Windows) -> str:
    return _digest(
        repr((sample.fleet, sample.keys, int(sample.end), int(sample.step), sample.fleet_size)),
        _canonical(sample.values),
    )


def _label_parts(label: Feedback) -> tuple[str | bytes, ...]:
    example = (str(label.example.end), _canonical(label.example.values)) if label.example else ()
    return repr((label.key, label.label)), *example


def _digest(*parts: str | bytes) -> str:
    digest = blake2b(digest_size=6)
    for part in parts:
        digest.update(part.encode() if isinstance(part, str) else part)
    return digest.hexdigest()
