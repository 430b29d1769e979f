"""What one tick does to an incident. An incident is an alternative that has won, until "as expected" wins again."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from gaws_stream.detector.live import Alternative, Reading
from gaws_stream.detector.results import Reason, Severity
from gaws_stream.detector.yardsticks import BRIEF, DRASTIC, RUN, SOME
from gaws_stream.streaming.incidents import lifecycle
from gaws_stream.streaming.incidents.lifecycle import Finding
from gaws_stream.streaming.incidents.policy import Rules
from gaws_stream.streaming.incidents.state import UNKNOWN, Departure, Incident, Outcome, Standing

# Recovery takes this many plainly normal ticks and seconds, or a fair part of the time that the departure lasted.
CALM_TICKS, CALM_SECONDS = 6, 1800

# Gives the reason for an alternative that began no sooner than some time.
Teller = Callable[[Alternative, int], Reason]


def on_tick(standing: Standing, key: str | None, reading: Reading, rules: Rules, tell: Teller) -> Outcome:
    if reading.at <= standing.ticked:
        return standing, []
    if standing.incident is None:
        outcome = _open(standing, key, reading, standing.reported_until, rules, tell)
    else:
        outcome = _follow(standing, standing.incident, key, reading, rules, tell)
    after, events = outcome
    return after if after is standing else Standing(
        after.reported_until, after.incident, reading.at, after.reviewed
    ), events


def _open(standing: Standing, key: str | None, reading: Reading, since: int, rules: Rules, tell: Teller) -> Outcome:
    if (won := _weigh(reading.alternatives, since, rules)) is None:
        return standing, []
    best, severity, score = won
    found = Finding(reading.at, (tell(best, since),), severity, score)
    return lifecycle.begin(standing, key, found, _departure(best), rules)


def _follow(
    standing: Standing, incident: Incident, key: str | None, reading: Reading, rules: Rules, tell: Teller
) -> Outcome:
    at = reading.at
    worse = _worse(incident, reading, rules) if reading.alternatives else []
    if worse:
        since = max(min(each.since for each in worse), incident.announced_at)
        if incident.accepted or (incident.severity == "critical" and at - incident.opened_at >= _long(rules)):
            standing, over = lifecycle.resolve(
                standing, replace(incident, ended=since), at, "withdrawn", _log10_score(worse)
            )
            standing, new = _open(standing, key, reading._replace(alternatives=worse), since, rules, tell)
            return standing, over + new
        reading = reading._replace(alternatives=worse)

    incident = _calmed(incident, reading, rules)
    # Long stretches still hold the departure when it is over, and say nothing of the present.
    fresh = _weigh(reading.alternatives, incident.ended or standing.reported_until, rules)
    # Noise shows slowly, and is then the better account of changes of level that come and go.
    noise = [each for each in reading.alternatives if each.kind == "spread"]
    if noise and (fresh is None or fresh[0].kind == "level"):
        fresh = _weigh(noise, standing.reported_until, rules) or fresh
    changed = fresh is not None and (bool(worse) or _takes_over(fresh[0], incident))
    if fresh:
        incident = _departing(incident)
        incident = replace(incident, departure=_departure(fresh[0])) if changed else incident
    elif incident.calm >= _calm_needed(incident, rules) and at > incident.announced_at:
        rest = [each for each in reading.alternatives if each.since >= (incident.ended or at) and rules.admits(each)]
        return lifecycle.resolve(standing, incident, at, "recovered", _log10_score(rest))

    may_rise = incident.severity == "warning" and not worse
    whole = _weigh(reading.alternatives, standing.reported_until, rules) if may_rise else None
    if not incident.accepted:
        for won in filter(None, (fresh, whole)):
            best, severity, score = won
            is_news = won is fresh and changed and (worse or not lifecycle.is_told(incident, best.kind, best.direction))
            if is_news or (severity == "critical" != incident.severity):
                earliest = incident.announced_at if worse else standing.reported_until
                return lifecycle.update(
                    standing, incident, Finding(at, (tell(best, earliest),), severity, score), rules
                )
    return Standing(standing.reported_until, incident, at, standing.reviewed), []


def _weigh(alternatives: Sequence[Alternative], since: int, rules: Rules) -> tuple[Alternative, Severity, float] | None:
    """The best of those that began since then, if they win. π = 1 / (1 + Σ exp gain) is the weight of "as expected"."""
    options = [each for each in alternatives if each.since >= since and rules.admits(each)]
    if not options or rules.severity(score := _log10_score(options)) is None:
        return None
    # One low tick is as often a bad scrape as a fault.
    critical = rules.severity(_log10_score([each for each in options if not each.lone])) == "critical"
    # A series that is stuck or silent also leaves its course, which is then no news.
    best = max(options, key=lambda each: (each.kind in ("stuck", "silent"), each.gain))
    return best, "critical" if critical else "warning", score


def _log10_score(options: list[Alternative]) -> float:
    return round(-math.log10(1 + sum(math.exp(min(each.gain, 700)) for each in options)), 3) + 0.0


def _departure(best: Alternative) -> Departure:
    return Departure(best.kind, best.direction, best.shift if best.kind == "level" else 0.0, best.height, best.habit)


def _takes_over(best: Alternative, incident: Incident) -> bool:
    departure = incident.departure
    if departure is None:
        return True
    # Noise keeps making brief changes of level, and a long stretch may still hold what came before.
    if best.kind == "level" and (departure.kind == "spread" or best.lone or best.since < incident.announced_at):
        return False
    return (best.kind, best.direction) != (departure.kind, departure.direction)


def _worse(incident: Incident, reading: Reading, rules: Rules) -> list[Alternative]:
    """The alternatives that have begun since the last event and are far beyond the departure, if they are critical."""
    departure = incident.departure

    def is_beyond(each: Alternative) -> bool:
        if departure is None:
            return incident.accepted
        if departure == UNKNOWN:
            return False
        if each.kind != "level":
            return incident.accepted and each.kind not in (departure.kind, "spread")
        sign = 1 if each.direction == "up" else -1
        return departure.kind != "stuck" and sign * each.shift - max(sign * departure.shift, 0) >= DRASTIC

    beyond = [each for each in reading.alternatives if each.since >= incident.announced_at and is_beyond(each)]
    won = _weigh(beyond, 0, rules)
    return beyond if won and won[1] == "critical" else []


def _calmed(incident: Incident, reading: Reading, rules: Rules) -> Incident:
    """Page's sum of the log-likelihood ratios of "as expected" to the departure."""
    departure = incident.departure
    # Only its next run shows whether a job is back.
    if departure is None or not reading.seen or (departure.habit and reading.expected < departure.habit / 2):
        return incident
    present = {each.kind for each in reading.alternatives}
    if "stuck" in present or departure.kind in present - {"level"} or (departure.kind == "stuck" and reading.repeated):
        return _departing(incident)
    gain = 1.0
    if departure.kind == "level" and departure.direction:
        # A tick that departs undoes at most a run of normal ones.
        gain = min(max(reading.calm(departure.direction, departure.shift, departure.height), -RUN), gain)
    calm = max(incident.calm + gain, 0.0)
    if calm > 0:
        return incident.calmed(calm, incident.ended or reading.at - rules.cadence.tick, departure)
    if gain < 0:
        shift = departure.shift + (reading.shift - departure.shift) * rules.cadence.tick / _long(rules)
        departure = Departure(departure.kind, departure.direction, shift, departure.height, departure.habit)
    return incident.calmed(0.0, None, departure)


def _departing(incident: Incident) -> Incident:
    return incident if incident.ended is None else incident.calmed(0.0, None, incident.departure)


def _calm_needed(incident: Incident, rules: Rules) -> float:
    if incident.departure is None or incident.ended is None:
        return math.inf
    if incident.departure.habit:
        return SOME
    lasted = math.inf if incident.departure.kind == "spread" else incident.ended - incident.since
    return max(CALM_TICKS, min(max(CALM_SECONDS, SOME * lasted), _long(rules)) / rules.cadence.tick)


def _long(rules: Rules) -> int:
    """The longest that recovery takes, which is also what noise needs, since that shows only in some hours."""
    return BRIEF * rules.cadence.step
