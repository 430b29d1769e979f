"""Settings of the running services."""

from pathlib import Path
from typing import Literal

from platformdirs import user_state_path
from pydantic import Field

from gaws_stream.settings.types import Duration, Section


class ServiceSettings(Section):
    data_dir: Path = Field(default_factory=lambda: user_state_path("gaws"))
    """The scorer's local state, by default in the user's state folder. If deleted, it is rebuilt from Kafka."""
    http_host: str = "127.0.0.1"
    """The address for health, metrics and the console."""
    http_port: int | None = Field(None, ge=0, le=65_535)
    """Their port; 0 picks a free one. By default 8642 to 8646, for console, router, scorer, refit and publish."""
    idle_after: Duration = Field(3, gt=0)
    """A fleet's input is idle once no point has come for this long."""
    close_early: bool = False
    """Close the newest step once input is idle, before the wall clock does: for one point a step, sent at its start."""
    snapshot_wait: Duration = Field(60, gt=0)
    """How long a scorer waits for the snapshot of a step before it goes on with the last one."""
    refit_every: Duration = 6 * 3600
    """The event time between rebuilds of the model space while input never rests."""
    checkpoint_every: Duration = 300
    """How often a scorer sorts its journal into steps. Points are durable either way; sooner makes more entries."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least that is logged."""
    log_format: Literal["auto", "json", "text"] = "auto"
    """`auto` is text on a terminal and JSON elsewhere."""
