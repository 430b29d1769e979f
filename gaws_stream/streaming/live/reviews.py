"""Reviews: the fixed event times at which expectations are renewed and windows give their verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import median_low

from gaws_stream.detector import Feedback, Method, Snapshot, Windows, build, in_sample, outgrown, refresh, score
from gaws_stream.detector.baseline import ages, frame_of, statuses
from gaws_stream.detector.live import FEWEST_STEPS, Cadence
from gaws_stream.detector.peers import Panel, choose_panel
from gaws_stream.detector.yardsticks import RUN, SOME
from gaws_stream.streaming.live.ticks import Pace, tick_for

# The live path works through what it has missed, up to this many windows of it.
WINDOWS_BEHIND = 3


@dataclass(frozen=True)
class Review:
    """All that the partitions of a fleet share for its ticks from `start` to `until`. It is stored.

    The windows that it judges end where its snapshot does. `built` is where they ended when its model space was built,
    and `pace` is the seconds between a key's points. The `approved` keys were marked normal since the last review.
    """

    number: int
    start: int
    until: int
    tick: int
    pace: float
    built: int
    snapshot: Snapshot
    panel: Panel
    first_sight: bool
    approved: tuple[str, ...] = ()

    @property
    def id(self) -> str:
        return f"{self.number}-{self.snapshot.id}"

    @property
    def cadence(self) -> Cadence:
        return Cadence(self.tick, self.snapshot.step, self.snapshot.length)

    @property
    def compares_levels(self) -> bool:
        return _compares_levels(self.snapshot)

    def cut_short(self, newcomer: int) -> int:
        """When a key can be held against its peers, whose first point is of this second and came after the review."""
        return min(self.until, (newcomer // self.snapshot.step + RUN) * self.snapshot.step)


def next_review(
    last: Review | None,
    lessons: Windows,
    paces: Mapping[str, Pace],
    method: Method,
    tick: int | None = None,
    *,
    start: int | None = None,
    feedback: Iterable[Feedback] = (),
    rebuild: bool = False,
    pinned: Snapshot | None = None,
) -> Review:
    """From any windows that include the fleet's sample. It may `start` within the step after them."""
    end, step, start = lessons.end, lessons.step, start or lessons.end
    sampled = [row for row, key in enumerate(lessons.keys) if in_sample(key, lessons.fleet_size, method.sample_size)]
    built = last.built if last else end
    if pinned:
        snapshot = refresh(pinned, lessons.take(sampled))
    elif not last or rebuild or 2 * (end - built) >= last.cadence.window or outgrown(last.snapshot, lessons):
        snapshot, built = build(lessons, feedback, method), end
    else:
        snapshot = refresh(last.snapshot, lessons.take(sampled))
    known = [paces[lessons.keys[row]] for row in sampled if lessons.keys[row] in paces]
    known = known or [Pace(last.pace, last.tick) if last else Pace(step, step)]
    pace, bursts = map(median_low, zip(*known, strict=True))
    tick = last.tick if last and start != end else tick or tick_for(bursts, step)
    # A young fleet learns fast, and its keys should not wait hours once they can be judged.
    soonest = end + max(int(SOME * len(snapshot.movement.shift)), FEWEST_STEPS) * step
    until = min(Cadence(tick, step, lessons.length).next_review(end), soonest, *_ready(lessons.take(sampled), snapshot))
    number, panel = last.number + 1 if last else 0, choose_panel(lessons, snapshot)
    return Review(number, start, until, tick, float(pace), built, snapshot, panel, first_sight=last is None)


def _compares_levels(snapshot: Snapshot) -> bool:
    return snapshot.movement.level is not None and bool(snapshot.members)


def _ready(sample: Windows, snapshot: Snapshot) -> list[int]:
    """When the keys that are warming up can be judged. Where others are followed already, several share a review."""
    frame = frame_of(sample, snapshot)
    values = frame.cut(sample.values)
    young = [row for row, status in enumerate(statuses(values, frame, sample.length)) if status == "warming_up"]
    times = [row.ready_at for row in score(sample.take(young), snapshot).rows if row.ready_at] if young else []
    soonest = sample.end + (RUN if snapshot.scored else 1) * sample.step
    if _compares_levels(snapshot) and (ages(values[young]) < RUN).any():
        return [soonest]
    return [max(time, soonest) for time in times]
