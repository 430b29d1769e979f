"""Changes from a series' own past: the stretches in which its level, roughness or season differs from the baseline."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Ints, Mask, between, mean, running_total
from gaws_stream.detector.baseline import Baseline, Frame, Residuals
from gaws_stream.detector.features.blocks import BRIEF_FALL, CHANGED_SEASON, SPIKE
from gaws_stream.detector.features.departures import Departure, Settled
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.features.places import Life
from gaws_stream.detector.features.signals import (
    LEVEL,
    ROUGHNESS,
    STEP_NOISE,
    Signal,
    level_signal,
    other_signals,
    shortest,
)
from gaws_stream.detector.features.stretches import stretches
from gaws_stream.detector.method import in_months
from gaws_stream.detector.yardsticks import BRIEF, CLEAR, MOST

# So many stretches are set aside at most, each at the cost of a fit.
DEPARTURES = 3


@dataclass(frozen=True)
class Scan:
    """`next` is the stretch to set aside next, in the rows that `found` one."""

    findings: list[Findings]
    next: Departure
    found: Mask


def scan(settled: Settled, baseline: Baseline, frame: Frame) -> Scan:
    """Searches what the departures leave unexplained."""
    rest, present = settled.rest, settled.rest.present
    life, taken = Life.of(present), running_total(settled.taken)
    rounding = baseline.scaled.rounding
    signals = [level_signal(rest, present, rounding), *other_signals(rest, present, baseline.scaled, frame)]
    findings = [_lone(rest, rounding, SPIKE, 1), _missed(rest, baseline.schedule.habit)]
    # One low point may be a failed scrape, so a fall shows from its second step. But one low month is a fall.
    if in_months(frame.axis.step):
        findings.append(_lone(baseline.residuals, rounding, BRIEF_FALL, -1))
    fit, edges = np.zeros(len(present)), np.zeros((2, len(present)), np.int64)
    of_level = np.zeros(len(present), bool)
    for kind, signal in enumerate(signals):
        listed = _Shortlist.of(kind, signal, taken, frame)
        findings.append(listed.strongest(life))
        if len(settled.findings) < DEPARTURES:
            own_fit, own_edges = listed.departure(settled, life)
            of_level[own_fit > fit] = kind == LEVEL
            fit, edges = np.maximum(own_fit, fit), np.where(own_fit > fit, own_edges, edges)
    return Scan(findings, Departure(edges[0], edges[1], of_level), fit > 0)


@dataclass(frozen=True)
class _Shortlist:
    """For each length, a signal's highest and lowest stretch and those at the window's ends. Arrays are (n, 4 lengths).

    `others` is the share of the information that lies outside a stretch, and `taken` marks those within a departure.
    """

    kind: int
    signal: Signal
    start: Ints
    stop: Ints
    total: Floats
    information: Floats
    others: Floats
    taken: Mask

    @classmethod
    def of(cls, kind: int, signal: Signal, taken_steps: Floats, frame: Frame) -> "_Shortlist":
        tried = stretches(frame.axis.length, shortest(kind, frame), frame.axis.length // 2)
        total, information = signal.over(tried)
        rows, picks = np.arange(len(total))[:, None], tried.extremes(total / np.sqrt(information))
        start, stop, total, information = (
            tried.start[picks],
            tried.stop[picks],
            total[rows, picks],
            information[rows, picks],
        )
        others = 1 - information / np.maximum(signal.information.sum(axis=1, keepdims=True), TINY)
        taken = 2 * (taken_steps[rows, stop] - taken_steps[rows, start]) > stop - start
        # A departure's own noise has been scaled down, so it may well look calm.
        total[(others < 1 - MOST) | (taken & (total < 0) & (kind == ROUGHNESS))] = 0
        return cls(kind, signal, start, stop, total, information, np.maximum(others, TINY), taken)

    def strongest(self, life: Life) -> Findings:
        """The strongest stretch up and down, the brief ones apart, and the strongest of those that end the window."""
        steps = self.stop - self.start
        strength = self.signal.strength(self.total, self.information, steps)
        contests = [np.abs(strength) * (self.stop == self.signal.information.shape[1])]
        for sort in (steps <= BRIEF, steps > BRIEF) if self.kind == LEVEL else (True,):
            contests += [strength * sort, -strength * sort]
        rows, picks = np.arange(len(steps)), np.argmax(contests, axis=2)
        value, start, stop = strength[rows, picks], self.start[rows, picks], self.stop[rows, picks]
        return Findings.of(life.block(self.kind, value, start, stop).T, np.abs(value).T, start.T, stop.T)

    def departure(self, settled: Settled, life: Life) -> tuple[Floats, Ints]:
        """How well each row's best new stretch fits, or 0 if too weak to set aside, and its exact edges (2, n)."""
        rounds, length = len(settled.findings), settled.taken.shape[1]
        # A stretch that is still part of the baseline has pulled the baseline its way, by its share.
        fits = np.abs(self.total) / np.sqrt(self.information * self.others) * ~self.taken
        # A departure that is still in the baseline echoes in other weeks, so the first is not held to the jitter.
        jitter = self.signal.jitter ** (rounds > 0)
        coarseness = self.information * self.signal.rounding**2
        promise = fits / np.sqrt(self.signal.inflation(jitter, self.stop - self.start) + coarseness)
        fit, edges = np.zeros(len(fits)), np.zeros((2, len(fits)), np.int64)
        # Each departure leaves traces, so the next must be a little clearer.
        bar = CLEAR + (rounds > 0)
        rows = np.flatnonzero(promise.max(axis=1) > bar)
        if len(rows):
            picks = (fits * (promise > bar))[rows].argmax(axis=1)
            edges[:, rows] = self.signal.take(rows).sharpen(self.start[rows, picks], self.stop[rows, picks])
            start, stop = edges[:] = life.shorter_side(edges[0], edges[1], length)
            fit[rows] = fits[rows, picks]
            fit *= (stop > start) & (mean(settled.taken, between(start, stop, length)) < 0.5)
        return fit, edges


def _lone(rest: Residuals, rounding: Floats, block: int, sign: int) -> Findings:
    """The highest single point, or the lowest. However far out, it is no stronger than a plain change that lasts."""
    blur = np.sqrt(1 + (STEP_NOISE**2 + rounding[:, None] ** 2) * rest.sensitivity**2)
    z = np.minimum(sign * rest.z, sign * rest.linear / blur)
    at = z.argmax(axis=1)
    return Findings.one(block, np.minimum(z.max(axis=1), 2 * CLEAR), at, at + 1)


def _missed(rest: Residuals, habit: Floats) -> Findings:
    """The latest turns of a sharp habit, if the series stayed nearer to the hours around them than to the habit.

    They count for little where earlier turns were missed too.
    """
    due, length = (habit > 0) & rest.present, habit.shape[1]
    if not due.any():
        never = np.zeros(len(due), np.int64)
        return Findings.one(CHANGED_SEASON, np.zeros(len(due)), never, never + length)
    kept = due & (2 * rest.linear > -habit * rest.sensitivity)
    missed = due & ~np.logical_or.accumulate(kept[:, ::-1], axis=1)[:, ::-1]
    skipped = np.maximum(mean(~kept, due & ~missed), TINY)[:, None]
    z = np.minimum(-rest.linear / np.sqrt(1 + (STEP_NOISE * rest.sensitivity) ** 2), np.sqrt(-2 * np.log(skipped)))
    strength = (z * missed).sum(axis=1) / np.sqrt(np.maximum(missed.sum(axis=1), 1))
    # Twice may be chance.
    strength[(kept[:, 1:] & ~due[:, :-1]).sum(axis=1) <= 2] = 0
    return Findings.one(CHANGED_SEASON, strength, missed.argmax(axis=1), np.full(len(due), length))
