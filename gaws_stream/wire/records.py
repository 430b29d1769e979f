"""The JSON records that subscribers read."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from gaws_stream.detector.results import Direction, Kind, Reason, Score, Scores, Severity, Status
from gaws_stream.streaming.incidents import Resolution
from gaws_stream.wire.times import to_datetime

SCHEMA = 1

Time = Annotated[datetime, Meta(tz=True)]


class ReasonRecord(Struct, frozen=True):
    """One thing that is odd about a window."""

    kind: Kind
    direction: Direction | None
    since: Annotated[Time | None, Meta(description="Start of the changed stretch; null for the whole window")]
    text: Annotated[str, Meta(description="For people; its wording may change")]
    until: Annotated[Time | None, Meta(description="End of the stretch; `window_end` while it lasts")] = None
    effect: Annotated[float | None, Meta(description="Size of the change, as a share of the usual")] = None


class Verdict(Struct, kw_only=True, frozen=True):
    schema: int
    fleet: str
    key: str | None
    window_start: Time
    window_end: Annotated[Time, Meta(description="Exclusive")]
    observed: Annotated[int, Meta(description="Steps of the window that hold a value")]
    status: Status
    score: Annotated[float | None, Meta(description="π, the weight of the normal models: small is odd")]
    log10_score: Annotated[float | None, Meta(description="Finite where π underflows; rank by this")]
    anomalous: bool
    group: Annotated[int | None, Meta(description="The normal group that the series is nearest to")]
    snapshot: Annotated[str | None, Meta(description="The id of the snapshot that it was scored against")]
    reasons: Annotated[tuple[ReasonRecord, ...], Meta(description="Strongest first")]
    stale: Annotated[bool, Meta(description="The services were behind, or an older step's snapshot served")] = False
    ready_at: Annotated[Time | None, Meta(description="While it warms up: the earliest that it can be judged")] = None
    constant: Annotated[bool, Meta(description="All values of the window are the same")] = False


class ScoreRecord(Verdict, kw_only=True, frozen=True):
    """The latest verdict on one series."""

    key: str


class Evidence(Struct, frozen=True):
    """Enough to draw the case: one entry a step from `start`, null where there is none."""

    start: Time
    step_seconds: int
    observed: list[float | None]
    expected: list[float | None]
    low: Annotated[list[float | None], Meta(description="Lower edge of the band that holds normal points")]
    high: Annotated[list[float | None], Meta(description="Upper edge of that band")]
    typical: Annotated[list[float | None], Meta(description="The usual shape of the series' group, in its units")]


class AnomalyRecord(Verdict, kw_only=True, frozen=True):
    """One event in the life of an incident. Delivery is at least once."""

    event: Literal["opened", "updated", "resolved"]
    id: Annotated[str, Meta(description="The same for all events of one incident")]
    at: Annotated[Time, Meta(description="The event time at which it was decided")]
    scope: Annotated[Literal["series", "fleet"], Meta(description="With `fleet`, the key is null")]
    evidence: Evidence
    resolution: Annotated[Resolution | None, Meta(description="Why it was resolved; null for other events")] = None
    severity: Annotated[Severity, Meta(description="It never falls within an incident")] = "critical"
    ticks: Annotated[Evidence | None, Meta(description="The ticks up to `at`, as the live path saw them")] = None


def reason_record(reason: Reason) -> ReasonRecord:
    since, until = (None if time is None else to_datetime(time) for time in (reason.since, reason.until))
    return ReasonRecord(reason.kind, reason.direction, since, reason.text, until, reason.effect)


def score_record(scores: Scores, row: Score) -> ScoreRecord:
    return ScoreRecord(
        schema=SCHEMA,
        fleet=scores.fleet,
        key=row.key,
        window_start=to_datetime(scores.start),
        window_end=to_datetime(scores.end),
        observed=row.observed,
        status=row.status,
        score=None if row.log10_score is None else 10.0**row.log10_score,
        log10_score=row.log10_score,
        anomalous=row.anomalous,
        group=row.group,
        snapshot=scores.snapshot or None,
        reasons=tuple(map(reason_record, row.reasons)),
        ready_at=None if row.ready_at is None else to_datetime(row.ready_at),
        constant=row.constant,
    )


class ViewRecord(Struct, frozen=True):
    """One series, drawn on request. Both parts are null for a series that no scorer holds."""

    schema: int
    request: str
    score: ScoreRecord | None
    evidence: Evidence | None
