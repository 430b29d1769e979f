"""One fleet's live path in one partition: it answers the refit agent, follows the ticks, and does the reviews."""

from dataclasses import replace
from functools import partial

import numpy as np

from gaws_stream.detector import Expectation, Windows, expect
from gaws_stream.detector.arrays import Floats, Ints
from gaws_stream.detector.peers import Moves, Pulse, measure_moves
from gaws_stream.services.scorer.journal import FleetPoints
from gaws_stream.services.scorer.live import checkpoints
from gaws_stream.services.scorer.live.history import History
from gaws_stream.services.scorer.live.reporting import TickReporter
from gaws_stream.services.scorer.live.standings import Standings
from gaws_stream.services.scorer.work import CELLS_A_SLICE, Commit, Now, Place, Work
from gaws_stream.streaming.buffer import WindowBuffer
from gaws_stream.streaming.live import Decision, Review, Tracker, first_stranger, next_review
from gaws_stream.streaming.live.arrivals import Lateness, reached
from gaws_stream.streaming.points import Points
from gaws_stream.wire.events import event_records
from gaws_stream.wire.exchange import Call, MovesNotice, ReviewNotice
from gaws_stream.wire.packing import unpack
from gaws_stream.wire.state import Judged, table_key


class LiveWork:
    """The fleet has `closed` its ticks until then, and they have been judged here until `followed`, or 0."""

    def __init__(self, buffer: WindowBuffer, points: FleetPoints, place: Place, *, speaks_for_fleet: bool) -> None:
        self.fleet, self._buffer, self._place, self._speaks = buffer.fleet, buffer, place, speaks_for_fleet
        settings = place.settings.for_fleet(self.fleet)
        self._history = History(buffer, points)
        self.reporter = TickReporter(buffer, points, place)
        self.standings = Standings(self.fleet, place.table)
        self.tracker = Tracker(self.fleet, settings.policy(settings.timezone), self.standings.current)
        self._checkpoint = checkpoints.stored(self.fleet, place.table)
        self.lateness = Lateness(settings.lateness, self._checkpoint.lateness if self._checkpoint else {})
        self._notice: ReviewNotice | None = None
        self._call: Call | None = None
        self.closed = self.followed = 0
        self._alone = False

    def listen(self) -> None:
        """Before the inbox is taken in: what the refit agent says later may be about points that are still to come."""
        told = self.tracker.review and self._place.knowledge.moves_of(self.fleet, self.tracker.review)
        self.closed = max(self.closed, told.closed if told else 0)
        self._call = self._place.knowledge.calls.get(self.fleet)

    def note(self, points: Points, steps: list[int], before: Ints, now: Now) -> None:
        """The buffer has taken in these points. `before` is the newest second that each of their keys had."""
        self._history.note(points, steps)
        if review := self.tracker.review:
            self.reporter.note(now.steady, in_the_past=steps[0] * review.snapshot.step < review.snapshot.end)
            if now.current and steps[0] * review.snapshot.step < self.followed:
                self.lateness.note(points, before, self.followed, review.tick)

    def oldest_needed(self) -> int | None:
        """The step from which points must be kept; None before the first review."""
        grid, review = self._buffer.grid, self.tracker.review
        return review.snapshot.end // grid.step - grid.length - 1 if review else None

    def cycle(self, now: Now, *, quiet: bool) -> Work:
        """It is `quiet` if points are overdue here."""
        yield from self.standings.commit()
        notices = self._place.knowledge.reviews_on(self.fleet, self._buffer.grid)
        self._restore(notices, now)
        if now.current and self._buffer.end is not None:
            if notices:
                yield from self._keep_up(notices[-1], now, quiet)
            if self._call and self._call.number > (notices[-1].review.number if notices else -1):
                yield from self.reporter.answer(self._call, self._history)
        review = self.tracker.review
        self.reporter.renew(review, now, alone_until=self.followed if self._alone else None, quiet=quiet)
        if review and now.current and not self._alone:
            self.reporter.take_pulse(review, self.followed, self.closed, self._pulse)

    def _restore(self, notices: list[ReviewNotice], now: Now) -> None:
        for notice in notices:
            if self._checkpoint and self._checkpoint.review == notice.review.id:
                lanes = checkpoints.lanes_of(self._checkpoint, self.fleet, self._place.table)
                self.tracker.review, (self.tracker.series, self.tracker.whole) = notice.review, lanes
                self.reporter.begin(notice.review.id, self._checkpoint.observed, now)
                self._notice, self._checkpoint, self.followed = notice, None, notice.review.start

    def _keep_up(self, latest: ReviewNotice, now: Now, quiet: bool) -> Work:
        review, knowledge = self.tracker.review, self._place.knowledge
        is_due = self._notice is None or self._notice.review.id != latest.review.id
        told = knowledge.moves_of(self.fleet, review) if review and not self._alone else None
        if review and told:
            yield from self._follow(told.moves, review.start)
            if is_due:
                # A review cannot wait for late keys. They lose their last ticks, in which nothing is due of them.
                yield from self._follow(replace(told.moves, presence=0 * told.moves.presence), review.start, wait=False)
        if is_due:
            yield from self._review(latest.review, latest, now)
            self._alone = False
        elif review and not now.refit_up:
            yield from self._go_on_alone(review, now)
        elif told and told.stalled and quiet:
            yield from self._tell_of_stall(told, now)

    def _follow(self, moves: Moves, start: int, *, wait: bool = True) -> Work:
        """With `wait`, a key that is late is judged when its points come, or when they are overdue."""
        tracker, lane = self.tracker, self.tracker.series
        assert tracker.review is not None
        tick = tracker.review.tick
        end = start + len(moves) * tick
        self.followed, decided = end, []
        if tracker.whole and tracker.whole.at[0] < end:
            decided += tracker.follow_fleet(start, moves)
        if lane and (first := max(int(lane.at.min()), start)) < end:
            until = np.full(len(lane.at), end)
            if wait and (allowed := self.lateness.of(lane.rows)).any():
                came = reached(self._buffer.newest(list(lane.rows)), tracker.review)
                until = np.minimum(np.maximum(came, (self.closed - allowed) // tick * tick), end)
            if (until > lane.at).any():
                since = moves.cut(slice((first - start) // tick, None))
                decided += tracker.follow(self._ticks(first, end), first, since, until)
        yield from self._send(decided, tracker.review)

    def _review(self, review: Review, notice: ReviewNotice, now: Now) -> Work:
        tracker, history, end = self.tracker, self._history, review.snapshot.end
        judged = self._place.table.get(table_key("judged", self.fleet))
        if tracker.review is None and judged and unpack(judged, Judged).until is not None:
            # The first release has told what these windows hold.
            review = replace(review, first_sight=False)
        yield from history.learn_textures(review)
        yield from history.wind_to(end)
        assert history.copy is not None
        self._notice, keys, lanes = notice, history.copy.keys_with_values(), []
        size = max(1, CELLS_A_SLICE // self._buffer.grid.length)
        for at in range(0, len(keys), size):
            windows = history.copy.windows(keys[at : at + size])
            lane, decided, _ = tracker.examine(review, windows, history.textures.of(windows.keys, end))
            lanes.append(lane)
            yield Commit()
            yield from self._send(decided, review)
        whole, decided = tracker.examine_fleet(review) if self._speaks and review.panel.keys else (None, [])
        yield from self._send(decided + tracker.adopt(review, lanes, whole), review)
        yield from self.standings.commit(everything=True)
        self.reporter.begin(notice.review.id, history.copy.observed().tolist(), now)
        self.closed = self.followed = review.start
        self._checkpoint, lateness = None, self.lateness.renew()
        if review.id == notice.review.id:
            yield from checkpoints.store(tracker, self._place.table, lateness, self.reporter.observed)
        history.release(review.cadence.horizon)

    def _go_on_alone(self, review: Review, now: Now) -> Work:
        """Without a refit agent, this partition's keys stand for the fleet, and the last model space stays."""
        assert self._notice is not None
        front = self.reporter.report.front
        closed = min(max(front, default=0), int(now.wall) // review.tick * review.tick, review.until)
        if closed > (start := max(self.followed, review.start)):
            self._alone = True
            moves = measure_moves(review.panel, [self._pulse(start, closed)[0]])
            yield from self._follow(moves, start, wait=False)
        if self.followed == review.until:
            yield from self._history.wind_to(review.until)
            assert self._history.copy is not None
            lessons = self.tracker.policy.hide_muted(self._history.copy.windows(self._history.copy.keys_with_values()))
            own = next_review(review, lessons, {}, review.snapshot.settings, review.tick, pinned=review.snapshot)
            self._alone = True
            yield from self._review(replace(own, number=-own.start), self._notice, now)

    def _tell_of_stall(self, told: MovesNotice, now: Now) -> Work:
        whole, review, closed = self.tracker.whole, self.tracker.review, told.closed
        notice = self._place.knowledge.clock_on(self.fleet, self._buffer.grid)
        if whole and review and whole.at[0] == closed and notice and notice.clock.live:
            overdue = int(np.ceil(2 * whole.expectations.longest_gap[0])) * review.tick
            if now.wall - closed >= overdue and whole.expectations.due.all():
                yield from self._send(self.tracker.stalled(closed + overdue), review)

    def _send(self, decided: list[Decision], review: Review) -> Work:
        if any(each.event.published for each in decided):
            assert self._notice is not None
            yield from self._history.prepare(review.snapshot.end, review.cadence.horizon)
            decided, overview = sorted(decided, key=lambda each: each.event.at), self._notice.overview
            yield from self.standings.commit(
                event_records(decided, review, partial(self._draw, review), lambda: overview)
            )

    def _draw(self, review: Review, keys: set[str]) -> tuple[Windows, Expectation]:
        windows = self._history.windows(keys, review.snapshot.end)
        return windows, expect(windows, review.snapshot)

    def _pulse(self, start: int, stop: int) -> tuple[Pulse, int | None]:
        """And when a newcomer first sent in those ticks."""
        review, lane, newcomer = self.tracker.review, self.tracker.series, None
        pulse, known = self.tracker.pulse(self._ticks(start, stop), start), lane.rows if lane else {}
        if review and review.compares_levels and not self._buffer.rows.keys() <= known.keys():
            first = min(start, int(lane.at.min())) if lane else start
            newcomer = first_stranger(self._history.between(first - review.tick, stop), known, start, stop)
        return pulse, newcomer

    def _ticks(self, start: int, stop: int) -> Floats:
        assert self.tracker.review is not None
        lane, tick = self.tracker.series, self.tracker.review.tick
        if lane is None:
            return np.empty(((stop - start) // tick, 0))
        first = min(start, int(lane.at.min()))
        return self._history.ticks(lane.rows, tick, first, stop)[(start - first) // tick :]
