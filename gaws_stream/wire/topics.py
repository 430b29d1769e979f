"""The topics: the one definition behind `gaws topics create` and the `topology/` folder."""

from dataclasses import dataclass
from enum import Enum

import msgspec

_HOUR_MS = 3_600_000
_DAY_MS = 24 * _HOUR_MS


def _kept_for(milliseconds: int) -> dict[str, str]:
    return {"cleanup.policy": "delete", "retention.ms": str(milliseconds)}


# Only closed segments are compacted, and Kafka's defaults would leave them open for a week or a gigabyte.
_COMPACTED = {"cleanup.policy": "compact", "segment.ms": str(_HOUR_MS), "segment.bytes": str(64 * 1024 * 1024)}


@dataclass(frozen=True)
class Definition:
    suffix: str
    summary: str
    writers: tuple[str, ...]
    readers: tuple[str, ...]
    config: dict[str, str]
    # Everyone reads such a topic whole, and relies on its order.
    single_partition: bool = False

    @property
    def compacted(self) -> bool:
        return self.config["cleanup.policy"] == "compact"


class Topic(Enum):
    METRICS = Definition("metrics", "Points from producers", ("producers",), ("router",), _kept_for(7 * _DAY_MS))
    REJECTED = Definition(
        "rejected", "Input that could not be used, with the cause", ("router",), ("operators",), _kept_for(7 * _DAY_MS)
    )
    POINTS = Definition(
        "points",
        "Points packed by the partition of their key, and requests for views",
        ("router", "console"),
        ("scorer",),
        _kept_for(7 * _DAY_MS),
    )
    CHANGELOG = Definition(
        "changelog", "The scorers' table: windows and incidents", ("scorer",), ("scorer",), _COMPACTED
    )
    WINDOWS = Definition(
        "windows", "Each partition's progress and its sample of windows", ("scorer",), ("refit",), _COMPACTED
    )
    SNAPSHOTS = Definition(
        "snapshots",
        "Each fleet's clock and snapshot, and how far the routers have read",
        ("refit", "router"),
        ("scorer", "refit", "console"),
        _COMPACTED,
        True,
    )
    MODELS = Definition(
        "models",
        "Earlier model spaces, labelled examples, pins and requests to rebuild",
        ("refit", "operators"),
        ("refit", "operators"),
        _COMPACTED,
        True,
    )
    FEEDBACK = Definition(
        "feedback",
        "People's verdicts on series",
        ("console", "operators"),
        ("scorer", "refit", "console"),
        _COMPACTED,
        True,
    )
    SCORES = Definition(
        "scores", "The latest score of each series", ("scorer",), ("subscribers", "console"), _COMPACTED
    )
    ANOMALIES = Definition(
        "anomalies", "The events of incidents", ("scorer",), ("subscribers", "console"), _kept_for(90 * _DAY_MS)
    )
    VIEWS = Definition("views", "Single series, drawn on request", ("scorer",), ("console",), _kept_for(_HOUR_MS), True)

    def named(self, prefix: str) -> str:
        return prefix + self.value.suffix

    def partitions(self, setting: int) -> int:
        return 1 if self.value.single_partition else setting


def series_key(fleet: str, key: str | None) -> bytes:
    """The Kafka key of a record about a series: `["fleet","key"]`, with a null key for the fleet itself."""
    return msgspec.json.encode([fleet, key])
