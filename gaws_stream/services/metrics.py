"""Every Prometheus metric of the services. Labels are bounded: fleets by a limit, the others by small fixed sets."""

from collections.abc import Mapping
from typing import Any

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.01, 0.05, 0.25, 1, 5, 15, 60, 300)

LAG = Gauge("gaws_lag_messages", "Messages that wait for this process", ["service"])
UNREADABLE = Counter("gaws_unreadable_messages", "Messages of inner topics that were skipped", ["cause"])
FAILURES = Counter("gaws_fleet_failures", "Times that fitting or scoring a fleet raised an error", ["fleet"])

PUBLISHED = Counter("gaws_samples_published", "Samples sent from Prometheus to the input topic", ["service"])
PUBLISH_BEHIND = Gauge("gaws_publish_behind_seconds", "How long ago the time is that has been read up to", ["service"])

ROUTED = Counter("gaws_points_routed", "Points passed from the input topics to the scorers")
REJECTED = Counter("gaws_rejected", "Records put on the rejected topic", ["cause"])

BUFFERED = Counter("gaws_points_buffered", "Points taken into windows")
TOO_OLD = Counter("gaws_points_too_old", "Points dropped because they lie before their window")
OVER_LIMIT = Counter("gaws_points_over_limit", "Points of new keys dropped by a scorer at max_keys or max_fleets")
LOSSES = Counter("gaws_partition_losses", "Times that a scorer found that Kafka had lost what it had acknowledged")
KEYS = Gauge("gaws_keys", "Keys that this scorer holds", ["fleet", "status"])
OPEN_INCIDENTS = Gauge("gaws_open_incidents", "Open incidents that this scorer holds", ["fleet"])
SNAPSHOT_AGE = Gauge("gaws_snapshot_age_seconds", "Event time from the snapshot's end to the windows' end", ["fleet"])
TICK_AGE = Gauge("gaws_tick_age_seconds", "From the end of the newest judged tick to the wall clock", ["fleet"])
BEHIND = Gauge("gaws_behind_seconds", "How long the judging of some live points is overdue", ["service"])
REFIT_UP = Gauge("gaws_refit_up", "1 while this scorer hears from a refit agent", ["service"])
SCORING = Histogram("gaws_scoring_seconds", "Time to score one slice of a fleet's due keys", buckets=_SECONDS)
SCORED = Counter("gaws_windows_scored", "Windows scored")
EVENTS = Counter("gaws_incident_events", "Events put on the anomalies topic", ["event"])

LEADER = Gauge("gaws_refit_leader", "1 for the refit agent at work, 0 for one on standby", ["service"])
REFITTING = Histogram("gaws_refit_seconds", "Time to make a snapshot", ["work"], buckets=_SECONDS)

INCIDENT = Gauge(
    "gaws_incident", "1 for each open incident, up to a limit", ["fleet", "key", "severity", "kind", "incident"]
)
NOTIFICATIONS = Counter("gaws_notifications", "Posts to Alertmanager or the webhook", ["target", "outcome"])


def replace_all(gauge: Gauge, values: Mapping[Any, float]) -> None:
    """Set a gauge for these tuples of labels and for no others, without a moment in which a scrape finds it empty."""
    for labels in {tuple(sample.labels.values()) for family in gauge.collect() for sample in family.samples}:
        if labels not in values:
            gauge.remove(*labels)
    for labels, value in values.items():
        gauge.labels(*labels).set(value)
