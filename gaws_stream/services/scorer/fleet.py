"""One fleet in one partition: keeps its windows on the fleet's clock, tells the refit agent, and has them scored."""

from dataclasses import replace
from math import inf

import numpy as np
import structlog

from gaws_stream.detector import Snapshot
from gaws_stream.errors import GawsError
from gaws_stream.services import metrics
from gaws_stream.services.scorer.intray import MISSED_TICKS, Intray, round_of
from gaws_stream.services.scorer.journal import FleetPoints
from gaws_stream.services.scorer.judge import Judge
from gaws_stream.services.scorer.live import LiveWork
from gaws_stream.services.scorer.reports import Reporter
from gaws_stream.services.scorer.work import Now, Place, Work
from gaws_stream.streaming.activity import Activity
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.clock import TURN_SECONDS, Clock, present_step, reached_by, tick, turn_steps
from gaws_stream.streaming.live import WINDOWS_BEHIND
from gaws_stream.streaming.live.arrivals import LATEST_SECONDS
from gaws_stream.streaming.points import Points
from gaws_stream.streaming.routing import STALE_SECONDS
from gaws_stream.wire.batches import partition_of
from gaws_stream.wire.exchange import ClockNotice, Published

# Under a provisional clock, the newest steps that hold points are kept: this many windows' worth.
PROVISIONAL_WINDOWS = 3
# Keys never spread quite evenly, so a partition may hold this much more than its share of `max_keys`.
UNEVENNESS = 1.5
RETRY_SECONDS = 60.0
# While points flow, late ones reach the windows when those move on, or after this long.
LATE_SECONDS = 2 * TURN_SECONDS
# A partition that is behind, or hears no refit agent, looks at its fleets this often.
UNSURE_SECONDS = 1.0

log = structlog.get_logger()


class FleetWork:
    def __init__(self, fleet: str, place: Place) -> None:
        self.fleet = fleet
        self._place = place
        self._grid = place.settings.for_fleet(fleet).grid()
        self.buffer = WindowBuffer(fleet, self._grid)
        self.points = FleetPoints(fleet, self._grid.step, place.table)
        self.judge = Judge(self.buffer, place)
        self._reporter = Reporter(self.buffer, place)
        self._activity = Activity(place.settings.idle_after, self._grid.step)
        self._clock: Clock | None = None
        self._waiting_since: float | None = None
        self.live = self._new_live_work()
        self.failed_at: float | None = None
        self._dropped_before = 0
        self._intray = Intray()
        # On the steady clock: the last computing of windows, and the next visit.
        self._filled_at = self._visit_at = -inf
        self._revision = -1

    def absorb(self, points: Points, now: Now) -> None:
        """Points from the journal."""
        review, early = self.live.tracker.review, self._place.settings.close_early
        if review and len(points) and not early and self._intray.hold(points, self._round(), self.live.followed, now):
            self._activity.heard_at = now.steady
        else:
            self.empty_intray(now)
            self._take_in(points, now)
            self._visit_at = -inf

    def empty_intray(self, now: Now) -> None:
        if parts := self._intray.empty(now):
            points = Points.join(parts)
            self._take_in(points, replace(now, steady=self._activity.heard_at), held=True)
            if self._intray.naps and now.current and not now.behind:
                self.live.lateness.note_lags(points.keys, self.buffer.newest(points.keys), now.wall, self._tick())

    def listen(self) -> None:
        if self._revision != (revision := self._place.knowledge.revisions[self.fleet]):
            self._revision, self._visit_at = revision, -inf
            self.live.listen()

    def is_due(self, now: Now) -> bool:
        return now.steady >= self._visit_at or self._intray.is_due(now.wall)

    def cycle(self, now: Now) -> Work:
        # Other partitions may have moved the fleet's ticks or its clock on.
        ended = notice.clock.end * self._grid.step if (notice := self._notice()) else 0
        if self._intray.is_over(now) or max(self.live.closed, ended) > self._intray.emptied_at:
            self.empty_intray(now)
        idle = now.current and self._activity.idle(now.steady)
        backfilling = self._activity.backfilling(now.steady)
        flowing = not idle or (self._activity.live and now.steady < self._overdue_at(now))
        yield from self._reporter.progress(now, idle=idle, backfilling=backfilling, flowing=flowing)
        before = self._clock, self.live.tracker.review
        if not backfilling:
            # Incidents come before scores, which take far longer.
            yield from self._follow(now)
            # The windows in hand are scored before the clock moves on, or fast input would leave none ever scored.
            if self._clock:
                yield from self._bring_up_to_date(
                    now, renew=not flowing or now.steady - self._filled_at >= LATE_SECONDS
                )
                self.judge.allow(self.live.lateness if flowing else None)
                yield from self._score_if_ready(now)
            if (clock := self._next_clock(now, idle)) and clock != self._clock:
                yield from self._move_to(clock)
                yield from self._bring_up_to_date(now, renew=True)
        self._visit_at = self._next_visit(now)
        if self._clock is not before[0] or self.live.tracker.review is not before[1]:
            self._revision = -1

    def behind(self, now: Now) -> float:
        """The seconds by which the judging of live points is overdue."""
        if not self._activity.live or self._intray.naps or self.buffer.end is None or not self.buffer.rows:
            return now.behind
        step, newest = self._grid.step, self._reporter.newest()
        came = min(reached_by(newest, -(-len(self.buffer.rows) // 2)) * step, now.wall)
        unscored = came - (self.buffer.end + turn_steps(step)) * step
        unfollowed = max(self.live.closed, came - self._tick()) - self.live.followed if self.live.followed else 0
        return max(now.behind, unscored, unfollowed - self._tick())

    def _take_in(self, points: Points, now: Now, *, held: bool = False) -> None:
        points = self._admitted(points)
        if len(points):
            before, steps = self.buffer.newest(points.keys), np.unique(points.steps(self._grid.step)).tolist()
            self.buffer.note(points)
            self.live.note(points, steps, before, now)
            self.points.add(points)
            recent = (steps[-1] + 1) * self._grid.step >= now.wall - LATEST_SECONDS
            self._activity.note(steps[-1:] if held else steps, now.steady, recent=recent)
            self._reporter.keys_changed()
            metrics.BUFFERED.inc(len(points))

    def _tick(self) -> int:
        return self.live.tracker.review.tick if self.live.tracker.review else self._grid.step

    def _round(self) -> int:
        return round_of(self._tick(), len(self._place.knowledge.clocks))

    def _overdue_at(self, now: Now) -> float:
        """From when the lack of points is more than the pause between two scrapes."""
        return max(self._activity.heard_at, now.sure_since) + max(MISSED_TICKS * self._tick(), TURN_SECONDS)

    def _next_visit(self, now: Now) -> float:
        """The soonest that the mere passing of time can bring work. Points and news bring their own visit."""
        if not (now.current and now.refit_up):
            return now.steady + UNSURE_SECONDS
        waited = inf if self._waiting_since is None else self._waiting_since + self._place.settings.snapshot_wait
        times = [self._activity.changes_at(), self.live.reporter.front.settles_at(), self._reporter.due_at, waited]
        if not self._intray.naps:
            period = min(self._round(), TURN_SECONDS)
            times.append(now.steady + period - now.wall % period)
        return min(times)

    def published(self) -> Published | None:
        return self._place.knowledge.snapshot_on(self.fleet, self._grid)

    def _new_live_work(self) -> LiveWork:
        return LiveWork(self.buffer, self.points, self._place, speaks_for_fleet=speaks_for(self.fleet, self._place))

    def _follow(self, now: Now) -> Work:
        try:
            if self.failed_at is None or now.steady - self.failed_at >= RETRY_SECONDS:
                yield from self.live.cycle(now, quiet=now.steady >= self._overdue_at(now))
        except GawsError:
            raise
        except Exception:
            # It goes on from what is stored, as after a crash. The other fleets need not wait for that.
            log.exception("following the ticks failed", fleet=self.fleet)
            metrics.FAILURES.labels(self.fleet).inc()
            self.live, self.failed_at = self._new_live_work(), now.steady
        if self._clock and self._dropped_before != (horizon := self._horizon(self._clock)):
            yield from self.points.drop_before(horizon)
            self._dropped_before = horizon

    def _notice(self) -> ClockNotice | None:
        return self._place.knowledge.clock_on(self.fleet, self._grid)

    def _admitted(self, points: Points) -> Points:
        if self._clock and not self._clock.provisional:
            recent = points.steps(self._grid.step) >= self._horizon(self._clock)
            if not recent.all():
                metrics.TOO_OLD.inc(int((~recent).sum()))
                points = points.take(recent)
        # Each router keeps the limit too, but only over what it has seen since it started.
        held = self.buffer.rows
        room = max(
            0, int(self._place.settings.max_keys * min(1, UNEVENNESS / self._place.partitions)) + 100 - len(held)
        )
        if len(points.keys) > room and (
            refused := [row for row, key in enumerate(points.keys) if key not in held][room:]
        ):
            within = ~np.isin(points.data["row"], refused)
            metrics.OVER_LIMIT.inc(int((~within).sum()))
            points = points.take(within)
        return points

    def _next_clock(self, now: Now, idle: bool) -> Clock | None:
        notice = self._notice()
        told = notice.clock if notice else None
        if now.refit_up and (told is None or told == self._clock or now.current):
            return told
        present = present_step(now.wall, self._grid.step, close_early=self._place.settings.close_early)
        known = Clock(self._clock.end) if self._clock else None
        own = tick(known, self._reporter.newest(), present=present, idle=idle, length=self._grid.length)
        if own is None:
            return told
        if told and now.refit_up:
            # This partition is behind, and must not score steps that it has yet to read.
            return replace(told, end=min(told.end, own.end))
        # On its own it sees only part of the fleet, which is too little to drop points for.
        return told if told and told.end >= own.end else Clock(own.end, provisional=True)

    def _horizon(self, clock: Clock) -> int:
        """The oldest step to keep: what the scores need, and what the live path has yet to work through."""
        oldest, needed = self._scored_from(clock), self.live.oldest_needed()
        furthest = oldest - WINDOWS_BEHIND * self._grid.length
        return furthest if needed is None else min(oldest, max(needed, furthest))

    def _scored_from(self, clock: Clock) -> int:
        """The step before the window, from which its first rates are measured."""
        horizon = clock.end - self._grid.length - 1
        if not clock.provisional:
            return horizon
        return min([horizon, *sorted(self.points.folded_steps)[-PROVISIONAL_WINDOWS * self._grid.length :]])

    def _move_to(self, clock: Clock) -> Work:
        if self.buffer.end != clock.end:
            self.buffer.move_to(clock.end)
            self._waiting_since = None
        self._clock = clock
        if departed := self.buffer.forget_before(self._scored_from(clock) + 1):
            self._reporter.keys_changed()
            yield from self.judge.forget(departed)

    def _bring_up_to_date(self, now: Now, *, renew: bool) -> Work:
        if renew:
            self._filled_at = now.steady
            if (yield from self.points.fill(self.buffer)):
                self._reporter.windows_changed()
        if notice := self._notice():
            yield from self._reporter.sample(notice.population, now, renew=renew)

    def _score_if_ready(self, now: Now) -> Work:
        """Score once the snapshot has taken in this partition's windows, or has been waited for long enough."""
        published = self.published()
        snapshot: Snapshot | None = published.snapshot if published else None
        if not self.judge.has_work(snapshot, behind=self.behind(now) > STALE_SECONDS):
            self._waiting_since = None
            return
        if not (published and self._reporter.is_covered_by(published)):
            self._waiting_since = now.steady if self._waiting_since is None else self._waiting_since
            if now.refit_up and now.steady - self._waiting_since < self._place.settings.snapshot_wait:
                return
        self._waiting_since = None
        yield from self.judge.score_due(snapshot)
        self._intray.nap(self._latest_if_constant(published), self._tick(), now)

    def _latest_if_constant(self, published: Published | None) -> Points | None:
        """With the points of the steps in which a silence would still be news, so that such a key ends the nap."""
        if not (published and published.constant and self.buffer.is_constant()):
            return None
        if self.buffer.end is None or any(standing.incident for standing in self.live.standings.current.values()):
            return None
        first = self.buffer.end - turn_steps(self._grid.step) - 1
        return self.points.of_steps(
            range(first, min(max(self._reporter.newest(), default=0), first + self._grid.length) + 1)
        )


def speaks_for(fleet: str, place: Place) -> bool:
    """One partition keeps the incidents of the fleet as a whole, whether or not it holds any of its keys."""
    return partition_of(fleet, "", place.partitions) == place.number
