"""Scores a fleet's due windows."""

from collections import Counter

import msgspec
import numpy as np
import structlog

from gaws_stream.detector import Score, Scores, Snapshot, Windows, score
from gaws_stream.services import metrics
from gaws_stream.services.scorer.work import CELLS_A_SLICE, Commit, Outgoing, Place, Work
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.live.arrivals import Lateness
from gaws_stream.wire.evidence import evidence, no_evidence
from gaws_stream.wire.records import Evidence, ScoreRecord, score_record
from gaws_stream.wire.topics import Topic, series_key

log = structlog.get_logger()


class Judge:
    def __init__(self, buffer: WindowBuffer, place: Place) -> None:
        self._buffer = buffer
        self._neighbours, self._share = place.neighbours, place.neighbours.join(place.number, buffer)
        self._fleet = buffer.fleet
        self._snapshot_id: str | None = None
        self._unscored: dict[str, str] = {}
        self._behind = False

    def allow(self, lateness: Lateness | None) -> None:
        """None once no more points are on their way. Then a key that was waited for is silent after all."""
        before, self._share.lateness = self._share.lateness, lateness
        if lateness is None and before and before.of(self._buffer.rows).any():
            self._buffer.mark_all_due()

    def has_work(self, snapshot: Snapshot | None, *, behind: bool) -> bool:
        """Scores that were marked stale for being `behind` are given again once that is over."""
        caught_up, self._behind = self._behind and not behind, behind
        if caught_up or (snapshot and snapshot.id != self._snapshot_id):
            self._snapshot_id = snapshot.id if snapshot else self._snapshot_id
            self._buffer.mark_all_due()
        return self._buffer.has_due()

    def score_due(self, snapshot: Snapshot | None) -> Work:
        if snapshot is None or snapshot.end != self._buffer.bounds()[1]:
            log.warning("no snapshot of this step has come; going on with the last, if any", fleet=self._fleet)
        due = self._buffer.take_due()
        size = max(1, CELLS_A_SLICE // self._buffer.grid.length)
        for at in range(0, len(due), size):
            yield from self._score_slice(self._buffer.windows(due[at : at + size]), snapshot)

    def view(self, key: str, snapshot: Snapshot | None) -> tuple[ScoreRecord, Evidence]:
        windows = self._buffer.windows([key])
        scores = score(windows, snapshot, self._share.lateness_of(windows)) if snapshot else _unjudged(windows)
        drawn = evidence(windows, snapshot)[0] if snapshot else no_evidence(windows.start, windows.step)
        return self._record(scores, scores.rows[0], snapshot), drawn

    def forget(self, keys: list[str]) -> Work:
        for key in keys:
            self._unscored.pop(key, None)
        yield Commit(messages=[Outgoing(Topic.SCORES, series_key(self._fleet, key), None) for key in keys])

    def statuses(self) -> Counter[str]:
        counts = Counter(self._unscored.values())
        counts["scored"] = len(self._buffer.rows) - len(self._unscored) if self._snapshot_id else 0
        return counts

    def _score_slice(self, windows: Windows, snapshot: Snapshot | None) -> Work:
        try:
            with metrics.SCORING.time():
                scores = self._neighbours.score(self._share, windows, snapshot) if snapshot else _unjudged(windows)
        except Exception:
            # These keys are due again at their next change. The other fleets need not wait for that.
            log.exception("scoring failed", fleet=self._fleet)
            metrics.FAILURES.labels(self._fleet).inc()
            return
        messages = []
        for row in scores.rows:
            record = self._record(scores, row, snapshot)
            messages.append(Outgoing(Topic.SCORES, series_key(self._fleet, row.key), msgspec.json.encode(record)))
            if row.status == "scored":
                self._unscored.pop(row.key, None)
            else:
                self._unscored[row.key] = row.status
        yield Commit(messages=messages)
        metrics.SCORED.inc(len(messages))

    def _record(self, scores: Scores, row: Score, snapshot: Snapshot | None) -> ScoreRecord:
        stale = self._behind or (snapshot is not None and snapshot.end != scores.end)
        return msgspec.structs.replace(score_record(scores, row), stale=stale)


def _unjudged(windows: Windows) -> Scores:
    observed = np.isfinite(windows.values).sum(axis=1).tolist()
    rows = tuple(Score(key, "warming_up", steps) for key, steps in zip(windows.keys, observed, strict=True))
    return Scores(windows.fleet, windows.start, windows.end, "", rows)
