"""A fleet's stored points, as the live path reads them: the latest ticks, and windows that end at a review."""

from collections.abc import Iterable
from dataclasses import replace

from gaws_stream.detector import Windows
from gaws_stream.detector.arrays import Floats
from gaws_stream.services.scorer.journal import FleetPoints
from gaws_stream.services.scorer.work import Commit, Work
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.clock import turn_steps
from gaws_stream.streaming.live import Review, Textures, tick_values
from gaws_stream.streaming.points import NANOSECONDS, Points

# Beyond this many, the latest points are read from the table.
HELD_POINTS = 1_000_000


class History:
    """The scores' `buffer` is at the fleet's clock. A review is at a time of its own, so it works on a copy."""

    def __init__(self, buffer: WindowBuffer, points: FleetPoints) -> None:
        self.textures = Textures(buffer.grid)
        self.copy: WindowBuffer | None = None
        self._buffer, self._points = buffer, points
        self._latest: list[Points] = []
        self._latest_since: int | None = None
        # The pulse and the tracks need the same ticks, one soon after the other.
        self._ticks: tuple[dict[str, int], range, Floats] | None = None

    def note(self, points: Points, steps: Iterable[int]) -> None:
        if self.copy:
            self.copy.note(points)
        self.textures.changed(steps)
        self._ticks = None
        if self._latest_since is not None:
            self._latest.append(points)
            if sum(map(len, self._latest)) > HELD_POINTS:
                self._latest, self._latest_since = [], None

    def ticks(self, rows: dict[str, int], tick: int, start: int, stop: int) -> Floats:
        """(ticks, keys), between these epoch seconds."""
        span = range(start, stop, tick)
        if self._ticks is None or self._ticks[0] is not rows or self._ticks[1] != span:
            values = tick_values(self.between(start - tick, stop), rows, self._buffer.grid, tick, start, stop)
            self._ticks = rows, span, values
        return self._ticks[2]

    def between(self, start: int, stop: int) -> Points:
        """At least the points of these epoch seconds. Later calls are cheap if they start no sooner."""
        step = self._buffer.grid.step
        if self._latest_since is None or start < self._latest_since:
            steps = range(start // step, -(-stop // step))
            newest = max(self._buffer.newest_steps(), default=0)
            if newest > steps.stop + turn_steps(step):
                return self._points.of_steps(steps)
            self._latest = [self._points.of_steps(range(steps.start, max(steps.stop, newest + 1)))]
        points = Points.join(self._latest)
        self._latest, self._latest_since = [points.take(points.data["time"] >= start * NANOSECONDS)], start
        return self._latest[0]

    def wind_to(self, end: int) -> Work:
        """Makes `copy` hold the windows that end at this epoch second."""
        self.copy = self.copy or self._buffer.copy()
        if self.copy.end != end // self.copy.grid.step:
            self.copy.move_to(end // self.copy.grid.step)
        yield from self._points.fill(self.copy, admit=True)

    def release(self, reach: int) -> None:
        """Drops the copy, unless the buffer is more than so many steps from it."""
        if self.copy and self._is_near(self.copy.bounds()[1], reach):
            self.copy = None

    def prepare(self, end: int, reach: int) -> Work:
        """For `windows`."""
        if not self._is_near(end, reach) or self._buffer.bounds()[1] < end:
            yield from self.wind_to(end)

    def windows(self, keys: Iterable[str], end: int) -> Windows:
        """To draw: a few of the oldest steps may be missing."""
        buffer = self.copy if self.copy and self.copy.bounds()[1] == end else self._buffer
        return replace(buffer.windows(sorted(key for key in keys if key in buffer.rows)).until(end), population=None)

    def learn_textures(self, review: Review) -> Work:
        for _ in self.textures.learn(review.cadence, review.snapshot.end, self._points.of_steps):
            yield Commit()

    def _is_near(self, end: int, reach: int) -> bool:
        return self._buffer.end is not None and abs(self._buffer.end - end // self._buffer.grid.step) <= reach
