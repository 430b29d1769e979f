"""What a partition tells the refit agent about a fleet: its progress, and a sample of its windows."""

from math import inf

from gaws_stream.detector.windows import in_sample
from gaws_stream.services.scorer.work import Commit, Now, Place, Work, to_refit
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.clock import present_step, turn_steps
from gaws_stream.wire.exchange import Progress, Published, Sample
from gaws_stream.wire.packing import digest, pack

# A new sample of the same step has every key scored again, so late points may ask for one only about as often as
# that can be done.
SECONDS_A_KEY = 0.001


class Reporter:
    def __init__(self, buffer: WindowBuffer, place: Place) -> None:
        self._buffer = buffer
        self._place = place
        self._newest: dict[int, int] | None = None
        self._progress: Progress | None = None
        self._changed = False
        self._sampled_for: tuple[int | None, frozenset[str]] | None = None
        self._population = 0
        self._sampled_at = -inf
        self._checksum: str | None = None
        # When a sample that was put off can be sent.
        self.due_at = inf

    def keys_changed(self) -> None:
        self._newest = None

    def windows_changed(self) -> None:
        self._changed = True

    def newest(self) -> dict[int, int]:
        if self._newest is None:
            self._newest = self._buffer.newest_steps()
        return self._newest

    def progress(self, now: Now, *, idle: bool, backfilling: bool, flowing: bool) -> Work:
        progress, told = Progress(self._buffer.grid.step, self.newest(), idle, backfilling, flowing), self._progress
        if progress != told and (progress.newest or told) and (told is None or self._matters(progress, told, now)):
            yield self._send("progress", pack(progress))
            self._progress = progress

    def sample(self, population: int, now: Now, *, renew: bool) -> Work:
        """Only with `renew` are the windows of a step sent a second time."""
        buffer = self._buffer
        labelled = frozenset(self._place.knowledge.feedback.get(buffer.fleet, ()))
        wanted = renew and bool(buffer.rows) and (self._changed or population != self._population)
        soonest = self._sampled_at + SECONDS_A_KEY * population
        outdated = wanted and now.steady >= soonest
        self.due_at = soonest if wanted and not outdated else inf
        if not buffer.rows or not (outdated or self._sampled_for != (buffer.end, labelled)):
            return
        size = self._place.settings.for_fleet(buffer.fleet).sample_size
        windows = buffer.windows(sorted(k for k in buffer.rows if k in labelled or in_sample(k, population, size)))
        data = pack(Sample(windows.step, windows.end, windows.keys, windows.values))
        if (checksum := digest(data)) != self._checksum:
            yield self._send("sample", data)
            self._checksum, self._sampled_at = checksum, now.steady
        self._sampled_for, self._population, self._changed = (buffer.end, labelled), population, False

    def is_covered_by(self, published: Published) -> bool:
        """Whether the snapshot was made from the last sample sent, and that is of the windows in hand."""
        of_this_step = published.snapshot.end == self._buffer.bounds()[1]
        return of_this_step and published.basis.samples.get(self._place.number) == self._checksum

    def _matters(self, progress: Progress, told: Progress, now: Now) -> bool:
        """While points flow, most progress cannot move the fleet's clock."""
        grid = self._buffer.grid
        notice = self._place.knowledge.clock_on(self._buffer.fleet, grid)
        if notice is None or notice.clock.provisional or not (progress.flowing and told.flowing):
            return True
        if progress.backfilling != told.backfilling or sum(progress.newest.values()) != sum(told.newest.values()):
            return True
        present = present_step(now.wall, grid.step, close_early=self._place.settings.close_early)
        return min(present, max(progress.newest, default=0) + 1) >= notice.clock.end + turn_steps(grid.step)

    def _send(self, kind: str, data: bytes) -> Commit:
        return to_refit((kind, self._buffer.fleet, str(self._place.number)), data)
