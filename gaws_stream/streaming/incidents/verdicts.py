"""What a review does to an incident. Its verdict on the window opens and ends what the ticks cannot see."""

import math
from dataclasses import dataclass, replace

from gaws_stream.detector.results import Reason, Severity
from gaws_stream.detector.yardsticks import DRASTIC, SOME
from gaws_stream.streaming.incidents import lifecycle
from gaws_stream.streaming.incidents.lifecycle import Finding
from gaws_stream.streaming.incidents.policy import Rules
from gaws_stream.streaming.incidents.state import UNKNOWN, Departure, Incident, Moment, Outcome, Standing

# The share of the window after which a departure has become the series' normal.
NEW_NORMAL: dict[Severity, float] = {"warning": SOME, "critical": 2 * SOME}


@dataclass(frozen=True)
class Verdict:
    """The review with this `number` found these reasons in a window. On `first_sight`, all of the window is news.

    A fleet has no score. A key's first value in the window is of the time `began`.
    """

    number: int
    at: int
    window: Moment
    first_sight: bool
    reasons: tuple[Reason, ...] = ()
    log10_score: float | None = None
    began: int = 0


def before_review(standing: Standing, verdict: Verdict, *, approved: bool) -> Outcome:
    """Lets go of a departure that someone has `approved`, or that has lasted, so that the review learns from it."""
    incident, length = standing.incident, verdict.window.end - verdict.window.start
    if incident is None or standing.reviewed == verdict.number:
        return standing, []
    standing = replace(standing, ticked=max(standing.ticked, verdict.at))
    if incident.accepted:
        return (replace(standing, incident=None) if verdict.at - incident.announced_at > length else standing), []
    if approved:
        return lifecycle.accept(standing, incident, verdict.at, "withdrawn")
    # Silence is nobody's normal.
    patience = 2 if incident.departure and incident.departure.kind == "silent" else NEW_NORMAL[incident.severity]
    # A slow drift is found late, and must still be seen. So must a new fault that an old incident has taken on.
    lasted = min(verdict.at - incident.since, 2 * (verdict.at - incident.announced_at))
    if incident.ended is None and lasted >= patience * length:
        return lifecycle.accept(standing, incident, verdict.at, "new_normal")
    return standing, []


def carry_over(standing: Standing, at: int) -> Standing:
    """For a key that is marked normal. The first release kept nothing of what it had excused, which may still go on.

    So the departure that the next ticks show, if any, counts as accepted.
    """
    if standing.incident or standing.ticked or standing.reviewed is not None:
        return standing
    return replace(standing, incident=Incident("", at, at, at, (), at, departure=UNKNOWN, accepted=True))


def on_verdict(standing: Standing, key: str | None, verdict: Verdict, rules: Rules) -> Outcome:
    if standing.reviewed == verdict.number:
        return standing, []
    reasons, incident = rules.policy.admit(key, verdict.reasons, verdict.window), standing.incident
    marked = replace(standing, reviewed=verdict.number, ticked=max(standing.ticked, verdict.at))
    if rules.policy.is_muted(key, verdict.window):
        return marked, []
    if incident is None:
        return _open(marked, key, _news(standing, reasons, verdict), verdict, rules)
    if incident.departure is None:
        return _follow(marked, incident, reasons, verdict, rules)
    return marked, []


def _news(standing: Standing, reasons: tuple[Reason, ...], verdict: Verdict) -> tuple[Reason, ...]:
    dated = tuple(
        reason
        for reason in reasons
        if reason.since is not None
        and reason.since >= standing.reported_until
        and (verdict.first_sight or (_lasts(reason, verdict) and reason.kind != "silent"))
    )
    # What is odd about the whole window is a side effect of any departure in it.
    untouched = standing.reported_until <= verdict.window.start and all(each.since is None for each in reasons[:1])
    return dated or (reasons if untouched else tuple(each for each in reasons if each.kind == "known" and untouched))


def _open(standing: Standing, key: str | None, news: tuple[Reason, ...], verdict: Verdict, rules: Rules) -> Outcome:
    if not news:
        return standing, []
    lasting = [reason for reason in news if _lasts(reason, verdict)]
    # One that is over needs only to be seen sending for a while, as a silence does.
    departure = _departure(lasting[0], verdict) if lasting else Departure("silent")
    standing, events = lifecycle.begin(standing, key, _finding(news, verdict, rules), departure, rules)
    assert standing.incident is not None
    ended = None if lasting else max(reason.until or 0 for reason in news)
    return replace(standing, incident=replace(standing.incident, ended=ended, review=verdict.number)), events


def _follow(
    standing: Standing, incident: Incident, reasons: tuple[Reason, ...], verdict: Verdict, rules: Rules
) -> Outcome:
    own = tuple(each for each in reasons if each.until is None or each.until > incident.since)
    if lasting := tuple(each for each in own if _lasts(each, verdict)):
        found = _finding(lasting, verdict, rules)
        incident = replace(incident, ended=None, departure=_departure(lasting[0], verdict))
        if not incident.accepted and found.severity == "critical" != incident.severity:
            return lifecycle.update(standing, incident, found, rules)
        return replace(standing, incident=incident), []
    ended = max((each.until or 0 for each in own), default=incident.ended or verdict.at)
    incident = replace(incident, ended=ended)
    # A changed pattern shows only in some hours, and a score near α would flap.
    plain = bool(own) and all(each.kind == "level" for each in own)
    wait = (rules.cadence.horizon if plain else rules.cadence.spell) * rules.cadence.step
    if verdict.at - ended >= wait and verdict.at > incident.announced_at:
        return lifecycle.resolve(standing, incident, verdict.at, "recovered" if own else "withdrawn")
    return replace(standing, incident=incident), []


def _finding(reasons: tuple[Reason, ...], verdict: Verdict, rules: Rules) -> Finding:
    """A shape that someone has asked for is critical. One that has always been unlike its peers' is never so."""
    if verdict.log10_score is None or rules.watch or any(each.kind == "known" for each in reasons):
        severity: Severity = "critical"
    else:
        severity = (reasons[0].since is not None and rules.severity(verdict.log10_score)) or "warning"
    return Finding(verdict.at, reasons, severity, verdict.log10_score)


def _departure(reason: Reason, verdict: Verdict) -> Departure | None:
    if reason.kind in ("stuck", "silent"):
        return Departure(reason.kind)
    # The ticks know only a key's own past, so to them the level that it has always had looks like recovery.
    if reason.kind != "level" or reason.effect is None or reason.since == verdict.began:
        return None
    shift = math.log(max(1 + reason.effect * (1 if reason.direction == "up" else -1), 0.05))
    # The ticks can follow a halving or a doubling.
    return Departure("level", reason.direction, shift, math.inf) if abs(shift) >= DRASTIC / 2 else None


def _lasts(reason: Reason, verdict: Verdict) -> bool:
    return reason.until is None or reason.until >= verdict.window.end
