"""Which departures are worth an incident."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaws_stream.detector.live import Alternative, Cadence
from gaws_stream.detector.method import Shape
from gaws_stream.detector.results import Direction, Reason, Severity
from gaws_stream.detector.windows import Windows
from gaws_stream.detector.yardsticks import RUN
from gaws_stream.streaming.incidents.mutes import Mute, muted_steps
from gaws_stream.streaming.incidents.state import Moment

# The kinds whose direction is that of the values. A spread that goes up takes the values both ways.
DIRECTED_KINDS = ("level", "trend", "spikes", "skew")
# The watched shapes that the ticks can tell from others. The rest are left to the window.
WATCHED = {"step-up": ("level", "up"), "step-down": ("level", "down"), "spread": ("spread", "up")}


@dataclass(frozen=True)
class Policy:
    directions: tuple[Direction, ...] = ("up", "down")
    min_effect: float = 0.1
    mutes: tuple[Mute, ...] = ()
    timezone: str = "UTC"
    min_severity: Severity = "critical"

    def muted(self, keys: Sequence[str | None], start: int, end: int, step: int) -> NDArray[np.bool_]:
        """(keys, steps), for steps or ticks of any length."""
        found = np.zeros((len(keys), (end - start) // step), dtype=bool)
        for mute in self.mutes:
            if (steps := muted_steps(mute, self.timezone, start, end, step)).any():
                found[np.array([mute.covers(key) for key in keys], dtype=bool)] |= steps
        return found

    def hide_muted(self, windows: Windows) -> Windows:
        """The windows with their muted steps missing, to learn from."""
        if not self.mutes:
            return windows
        muted = self.muted(windows.keys, windows.start, windows.end, windows.step)
        return replace(windows, values=np.where(muted, np.nan, windows.values))

    def admit(self, key: str | None, reasons: tuple[Reason, ...], moment: Moment) -> tuple[Reason, ...]:
        """The reasons that the controls let through. Refusing one refuses its weaker side effects too."""
        muted = self.muted([key], moment.start, moment.end, moment.step)[0]
        admitted: list[Reason] = []
        refused: list[Reason] = []
        for reason in reasons:
            wanted = self._matters(reason) and not _is_muted(reason, muted, moment)
            (admitted if wanted and not any(echoes(reason, other) for other in refused) else refused).append(reason)
        return tuple(admitted)

    def is_muted(self, key: str | None, moment: Moment) -> bool:
        """Whether the window's last step is muted."""
        return bool(self.muted([key], moment.end - moment.step, moment.end, moment.step).any())

    def _matters(self, reason: Reason) -> bool:
        if reason.kind in DIRECTED_KINDS and reason.direction not in (None, *self.directions):
            return False
        return reason.effect is None or reason.effect >= self.min_effect


@dataclass(frozen=True)
class Rules:
    """All that the state machine knows of a fleet."""

    fleet: str
    policy: Policy
    alpha: float
    cadence: Cadence
    watch: Shape | None = None

    def severity(self, log10_score: float) -> Severity | None:
        """A warning below α, and critical below α²."""
        threshold = math.log10(self.alpha)
        return "critical" if log10_score <= 2 * threshold else "warning" if log10_score <= threshold else None

    def publishes(self, severity: Severity) -> bool:
        return severity in ("critical", self.policy.min_severity)

    def admits(self, change: Alternative) -> bool:
        if self.watch and (change.kind, change.direction) != WATCHED.get(self.watch):
            return False
        if change.kind == "level" and change.direction not in self.policy.directions:
            return False
        return change.direction is None or abs(math.expm1(change.shift)) >= self.policy.min_effect


def echoes(reason: Reason, stronger: Reason) -> bool:
    """Whether a reason is another view of a stronger one: an outage also lowers the spread and skews the window."""
    if reason.since is None or reason.until is None:
        return True
    if stronger.since is None or stronger.until is None:
        return False
    shared = min(reason.until, stronger.until) - max(reason.since, stronger.since)
    return 2 * shared > max(reason.until, stronger.until) - min(reason.since, stronger.since)


def _is_muted(reason: Reason, muted: NDArray[np.bool_], moment: Moment) -> bool:
    if reason.since is None or reason.until is None:
        return False
    first, last = (max(time - moment.start, 0) // moment.step for time in (reason.since, reason.until))
    stretch = muted[first:last]
    # A departure's ends are estimates, so one that touches a mute needs a run of steps outside it.
    return bool(stretch.any() and ((stretch[0] and stretch[-1]) or (~stretch).sum() < RUN))
