"""How far the routers have read their input, so that their backlog is nobody's silence. Times are epoch seconds."""

from collections import deque
from collections.abc import Mapping

# Routers report this often. One that is less than some reports behind is up to date.
REPORT_SECONDS, _GRACE_SECONDS = 2.0, 10.0
# Work that is overdue by more than this is owned up to, in records and in the console.
STALE_SECONDS = 120
# A partition that no router has named for so long, while they named others, is no longer read.
_FORGET_SECONDS = 120.0


class Bookmarks:
    """Where one router's partitions ended at some times. Once it has read past an end, it has read until that time."""

    def __init__(self) -> None:
        self._ends: dict[str, deque[tuple[float, int]]] = {}

    def read_until(self, places: Mapping[str, tuple[int | None, int | None]], wall: float) -> dict[str, float]:
        """`places` gives each partition's next offset and its end, where known. 0 stands for no news."""
        self._ends = {name: self._ends.get(name, deque()) for name in places}
        until = dict.fromkeys(places, 0.0)
        for name, (offset, end) in places.items():
            ends = self._ends[name]
            if end is not None:
                ends.append((wall, end))
            while ends and offset is not None and ends[0][1] <= offset:
                until[name] = ends.popleft()[0]
        return until


class Routing:
    """What all routers have reported."""

    def __init__(self) -> None:
        self._partitions: dict[str, tuple[float, float]] = {}
        self._until: float | None = None

    def hear(self, sent_at: float, until: Mapping[str, float]) -> None:
        for name, time in until.items():
            # Of a partition that was never read, nothing is overdue yet.
            before = self._partitions.get(name, (time or sent_at, sent_at))[0]
            self._partitions[name] = max(before, time), sent_at
        # A router that has just started has no partitions yet, and must not make us forget its predecessor's.
        if until:
            kept = self._partitions.items()
            self._partitions = {name: times for name, times in kept if sent_at - times[1] < _FORGET_SECONDS}
            self._until = min(time for time, _ in self._partitions.values())

    def behind(self, wall: float) -> float:
        """The seconds of input that may not have been routed; 0 while the routers keep up."""
        return 0.0 if self._until is None or wall - self._until < _GRACE_SECONDS else wall - self._until
