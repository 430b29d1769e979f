"""`score`: the verdict on each window, given a snapshot."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.baseline import Frame, ages, frame_of, statuses
from gaws_stream.detector.explain import Accounts, explain, known_reason, level_reason, silent_reason
from gaws_stream.detector.features import Embedded, embed, silences
from gaws_stream.detector.features.blocks import ALL, CHANGES
from gaws_stream.detector.peers import early_gap
from gaws_stream.detector.results import Reason, Score, Scores
from gaws_stream.detector.snapshot import Snapshot, Watch
from gaws_stream.detector.space import watching, weigh
from gaws_stream.detector.windows import Windows
from gaws_stream.detector.yardsticks import CHANCE

# Enough to rank by, and few enough that the rounding errors of different batches and machines do not show.
DECIMALS = 4


@dataclass(frozen=True)
class _Verdict:
    log_score: float
    group: int | None
    reasons: tuple[Reason, ...]


def score(windows: Windows, snapshot: Snapshot, lateness: Ints | None = None) -> Scores:
    """Scores any part of a fleet. A row's result depends only on its window, its key and the snapshot.

    And on its `lateness`, if given: the seconds by which it may run behind its fleet without being silent.
    """
    return score_keeping(windows, snapshot, None, lateness)


def score_keeping(
    windows: Windows, snapshot: Snapshot, kept: list[tuple[Ints, Embedded]] | None, lateness: Ints | None = None
) -> Scores:
    """`kept` gains the embedded parts, each with its rows."""
    frame = frame_of(windows, snapshot)
    values = frame.cut(windows.values)
    rows = _unweighed(windows, values, frame)
    scorable = np.flatnonzero([row.status == "scored" for row in rows])
    awaited = np.zeros(len(rows), bool)
    if lateness is not None:
        # A counter's step also needs the first reading of the next.
        awaited = (lateness > 0) & (np.isnan(values)[:, ::-1].argmin(axis=1) <= lateness // windows.step + 1)
    for part in embed(values[scorable], snapshot.families, frame):
        indices = scorable[part.rows]
        if kept is not None:
            kept.append((indices, part))
        if snapshot.watch:
            verdicts = _watched(part, snapshot, snapshot.watch, frame)
        else:
            verdicts = _weighed(part, [windows.keys[index] for index in indices], awaited[indices], snapshot, frame)
        for index, verdict in zip(indices, verdicts, strict=True):
            rows[index] = _judged(rows[index], verdict)
    young = np.flatnonzero([row.status == "warming_up" for row in rows])
    for row, verdict in _newcomers(values[young], snapshot, frame).items():
        rows[young[row]] = _judged(replace(rows[young[row]], status="scored", ready_at=None), verdict)
    return Scores(windows.fleet, windows.start, windows.end, snapshot.id, tuple(rows))


def _judged(row: Score, verdict: _Verdict) -> Score:
    log10_score = round(float(verdict.log_score / np.log(10)), DECIMALS) + 0.0
    return replace(
        row, log10_score=log10_score, anomalous=bool(verdict.reasons), group=verdict.group, reasons=verdict.reasons
    )


def _unweighed(windows: Windows, values: Floats, frame: Frame) -> list[Score]:
    """What can be said of each window without a fit."""
    observed = np.isfinite(windows.values).sum(axis=1).tolist()
    status = statuses(values, frame, windows.length)
    constant = (np.fmin.reduce(values, axis=1) == np.fmax.reduce(values, axis=1)).tolist()
    young = [age if each == "warming_up" else None for age, each in zip(ages(values).tolist(), status, strict=True)]
    ready = {age: _ready_at(age, frame, windows.length) for age in set(young) if age is not None}
    return [
        Score(key, each, count, ready_at=None if age is None else ready[age], constant=same and count > 1)
        for key, each, count, age, same in zip(windows.keys, status, observed, young, constant, strict=True)
    ]


def _ready_at(age: int, frame: Frame, window_length: int) -> int:
    """The end of the first step at which a key that is now so many steps old has warmed up."""

    def is_ready(wait: int) -> bool:
        axis = replace(frame.axis, length=min(frame.axis.length + wait, window_length))
        sent = np.where(np.arange(axis.length, 0, -1) <= age + wait, 1.0, np.nan)
        return statuses(sent[None], replace(frame, axis=axis), window_length) != ["warming_up"]

    return frame.axis.end + frame.axis.step * bisect_left(range(window_length), True, lo=1, key=is_ready)


def _weighed(part: Embedded, keys: list[str], awaited: Mask, snapshot: Snapshot, frame: Frame) -> list[_Verdict]:
    members, needed = snapshot.members, -np.log(snapshot.settings.alpha)
    weights = weigh(part.features(snapshot.habits), members)
    silence, silent_from = silences(part.scaled.values, frame)
    excused = {member.key for member in members if "silent" in member.excused}
    silence[awaited | [key in excused for key in keys]] = -np.inf
    log_scores = weights.log_score - np.logaddexp(0, silence)
    marked = np.where([member.origin == "anomalous" for member in members], weights.odds, -np.inf)

    verdicts = []
    for row, log_score in enumerate(log_scores):
        reasons: list[Reason] = []
        if log_score < -needed:
            # Where no single cause is enough, the strongest speaks for all.
            bar = min(needed, max(weights.gains[row].max(), silence[row], marked[row].max()))
            if silence[row] >= bar:
                reasons.append(silent_reason(int(silent_from[row]), frame))
            told = explain(
                snapshot.habits,
                part.take(np.array([row])),
                members[weights.nearest[row]],
                weights.gains[row],
                frame,
                bar,
            )
            # What little a silent series sent says nothing of its shape.
            reasons += [reason for reason in told if reason.since is not None or not reasons]
            if marked[row].max() >= bar:
                reasons.append(known_reason(members[marked[row].argmax()]))
        member = weights.nearest[row] if reasons else weights.member[row]
        verdicts.append(_Verdict(log_score, members[member].group, tuple(reasons)))
    return verdicts


def _newcomers(values: Floats, snapshot: Snapshot, frame: Frame) -> dict[int, _Verdict]:
    """Those of the keys without a past whose level alone is anomalous. It cannot show that the others are normal."""
    if frame.movement.level is None or not snapshot.members or not len(values):
        return {}
    gaps, features = early_gap(values, frame.movement.level), np.full((len(values), ALL.features), np.nan)
    features[:, : len(CHANGES)], features[:, ALL.columns("level")] = CHANCE, gaps[:, None]
    log_scores = weigh(features, [member for member in snapshot.members if member.normal]).log_score
    odd, first = (log_scores < np.log(snapshot.settings.alpha)) & (gaps > 0), np.isnan(values).argmin(axis=1)
    return {
        row: _Verdict(log_scores[row], None, (level_reason(gaps[row], int(first[row]), frame),))
        for row in np.flatnonzero(odd).tolist()
    }


def _watched(part: Embedded, snapshot: Snapshot, watch: Watch, frame: Frame) -> list[_Verdict]:
    seen = watching.look(part, frame, snapshot.settings)
    block = watching.BLOCKS[str(snapshot.settings.watch)]
    verdicts = []
    for row, log_score in enumerate(watching.log_scores(seen.strength, watch)):
        reasons: list[Reason] = []
        if log_score < np.log(watch.threshold):
            best = seen.strength[row].argmax()
            start, stop = int(seen.places.start[best]), int(seen.places.stop[best])
            reasons = Accounts(part.take(np.array([row])), frame).of(block, start, stop, set_aside=True)
        verdicts.append(_Verdict(log_score, None, tuple(reasons)))
    return verdicts
