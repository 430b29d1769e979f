"""The Grafana dashboard. In a query, `{}` stands for the labels that choose one installation."""

from dataclasses import dataclass

from gaws_stream.wire.topology import NOTICE

SOURCE = {"type": "prometheus", "uid": "${datasource}"}
CHOSEN = 'namespace=~"$namespace", job="$job"'
GRID_COLUMNS = 24


@dataclass
class Panel:
    title: str
    description: str
    queries: dict[str, str]
    unit: str = "short"


def rate(counter, by=""):
    return f"sum by ({by}) (rate({counter}{{}}[$__rate_interval]))"


def slowest(histogram, by="le"):
    return f"histogram_quantile(0.95, {rate(f'{histogram}_bucket', by)})"


OVERVIEW = [
    Panel("Fleets", "Fleets that the scorers hold.", {"": "count(count by (fleet) (gaws_keys{}))"}),
    Panel("Keys", "Series that the scorers hold.", {"": "sum(gaws_keys{})"}),
    Panel("Open incidents", "Over all fleets.", {"": "sum(gaws_open_incidents{})"}),
    Panel("Points a second", "Passed on by the routers.", {"": rate("gaws_points_routed_total")}),
]
ROWS = {
    "Input": [
        Panel(
            "Points a second",
            "Routed points are buffered, unless they lie before their window or their key is over a limit.",
            {
                "routed": rate("gaws_points_routed_total"),
                "buffered": rate("gaws_points_buffered_total"),
                "too old": rate("gaws_points_too_old_total"),
                "over a limit": rate("gaws_points_over_limit_total"),
            },
        ),
        Panel(
            "Lag",
            "Messages that wait. A scorer's messages are batches of points.",
            {"{{service}}": "sum by (service) (gaws_lag_messages{})"},
        ),
        Panel(
            "Behind",
            "How long the judging of some live points is overdue.",
            {"behind": "max(gaws_behind_seconds{})"},
            "s",
        ),
        Panel(
            "Rejected a second",
            "The rejected topic has each one, with the original.",
            {"{{cause}}": rate("gaws_rejected_total", "cause")},
        ),
    ],
    "Scoring": [
        Panel("Keys", "By whether they can be scored.", {"{{status}}": "sum by (status) (gaws_keys{})"}),
        Panel(
            "Windows scored a second", "It peaks as each step closes.", {"scored": rate("gaws_windows_scored_total")}
        ),
        Panel("Time to score a slice", "The 95th percentile.", {"slice": slowest("gaws_scoring_seconds")}, "s"),
    ],
    "Incidents": [
        Panel(
            "Open incidents",
            "In the ten fleets with the most.",
            {"{{fleet}}": "topk(10, sum by (fleet) (gaws_open_incidents{}))"},
        ),
        Panel("Events a second", "On the anomalies topic.", {"{{event}}": rate("gaws_incident_events_total", "event")}),
        Panel(
            "Faults a second",
            "Each has a line in the log.",
            {
                "failed: {{fleet}}": rate("gaws_fleet_failures_total", "fleet"),
                "unreadable: {{cause}}": rate("gaws_unreadable_messages_total", "cause"),
            },
        ),
    ],
    "Refit": [
        Panel(
            "Refit agent",
            "Both should be 1.",
            {"at work": "sum(gaws_refit_leader{})", "heard by every scorer": "min(gaws_refit_up{})"},
        ),
        Panel(
            "Snapshot age",
            "Event time by which a snapshot is behind its windows, in the ten fleets where it is most.",
            {"{{fleet}}": "topk(10, max by (fleet) (gaws_snapshot_age_seconds{}))"},
            "s",
        ),
        Panel(
            "Time to make a snapshot",
            "The 95th percentile.",
            {"{{work}}": slowest("gaws_refit_seconds", "le, work")},
            "s",
        ),
    ],
    "Processes": [
        Panel("Answering", "Processes of each service.", {"{{service}}": "sum by (service) (up{})"}),
        Panel(
            "Cores",
            "A process near 1 is as busy as it can be.",
            {"{{service}} {{instance}}": rate("process_cpu_seconds_total", "service, instance")},
        ),
        Panel("Memory", "Resident.", {"{{service}} {{instance}}": "process_resident_memory_bytes{}"}, "bytes"),
    ],
}


def dashboard():
    panels, top = _side_by_side(OVERVIEW, "stat", top=0, height=4), 4
    for title, row in ROWS.items():
        panels.append({"type": "row", "title": title, "gridPos": {"x": 0, "y": top, "w": GRID_COLUMNS, "h": 1}})
        panels += _side_by_side(row, "timeseries", top + 1, height=8)
        top += 9
    return {
        "title": "gaws-stream",
        "uid": "gaws-stream",
        "description": f"The detector's own health. {NOTICE}",
        "schemaVersion": 39,
        "graphTooltip": 1,
        "refresh": "1m",
        "time": {"from": "now-24h", "to": "now"},
        "annotations": {"list": [_incidents("critical", "red", shown=True), _incidents("warning", "orange")]},
        "templating": {
            "list": [
                {"name": "datasource", "type": "datasource", "query": "prometheus"},
                # `All` also matches targets that have no such label, as outside Kubernetes.
                _variable("namespace", "gaws_points_routed_total") | {"includeAll": True, "allValue": ".*"},
                _variable("job", 'gaws_points_routed_total{namespace=~"$namespace"}'),
            ]
        },
        "panels": [{"id": number, **panel} for number, panel in enumerate(panels, 1)],
    }


def _incidents(severity, colour, shown=False):
    """Shades every chart for as long as each incident was open."""
    return {
        "name": f"Incidents: {severity}",
        "datasource": SOURCE,
        "enable": shown,
        "iconColor": colour,
        "expr": f'max by (fleet, key, kind, incident) (gaws_incident{{{CHOSEN}, severity="{severity}"}})',
        "step": "1m",
        "titleFormat": "{{fleet}} {{key}}",
        "textFormat": "Incident {{incident}}",
        "tagKeys": "kind",
    }


def _variable(label, series):
    query = f"label_values({series}, {label})"
    return {"name": label, "type": "query", "datasource": SOURCE, "query": query, "refresh": 2}


def _side_by_side(panels, kind, top, height):
    width = GRID_COLUMNS // len(panels)
    return [
        {
            "type": kind,
            "title": panel.title,
            "description": panel.description,
            "datasource": SOURCE,
            "gridPos": {"x": column * width, "y": top, "w": width, "h": height},
            "fieldConfig": {"defaults": {"unit": panel.unit, "min": 0, "color": {"mode": "palette-classic"}}},
            "targets": [
                {"refId": chr(ord("A") + number), "expr": query.replace("{}", f"{{{CHOSEN}}}"), "legendFormat": legend}
                for number, (legend, query) in enumerate(panel.queries.items())
            ],
        }
        for column, panel in enumerate(panels)
    ]
