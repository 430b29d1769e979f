"""Departures: the stretches that are set aside from a baseline, measured against it and then accounted for."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Ints, Mask, between, mean
from gaws_stream.detector.baseline import Baseline, Frame, Residuals
from gaws_stream.detector.features import blocks
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.features.places import Life
from gaws_stream.detector.features.signals import LEVEL, Signal, level_signal, other_signals, shortest
from gaws_stream.detector.features.stretches import hinge_sums
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, FEW

# A ramp reaches 94% of the fit of a true step, and real ramps bend, so the line is drawn a little below an equal fit.
RAMP_MATCH = 0.98


@dataclass(frozen=True)
class Departure:
    """One stretch a row, and whether it was found by its level: (n,) each."""

    start: Ints
    stop: Ints
    of_level: Mask

    def widened(self, length: int) -> Mask:
        """Its steps and a margin, (n, T). A baseline fitted up to an edge that is too tight would confirm it."""
        margin = (2 * FEW * (self.stop - self.start)).astype(int) * self.of_level
        return between(self.start - margin, self.stop + margin, length)

    def sharpened(self, level: Signal) -> "Departure":
        """With the edges that it has against a baseline that is free of it, as far as its margin goes."""
        start, stop = level.sharpen(self.start, self.stop)
        near = self.widened(level.information.shape[1])
        rows = np.arange(len(start))
        start = np.where(self.of_level & near[rows, start], start, self.start)
        return Departure(start, np.where(self.of_level & near[rows, stop - 1], stop, self.stop), self.of_level)

    def take(self, rows: Mask) -> "Departure":
        return Departure(self.start[rows], self.stop[rows], self.of_level[rows])


@dataclass(frozen=True)
class Settled:
    """One finding for each departure, and the residuals without them.

    `levelled` lacks the changes of level. `rest` lacks the other changes too, so that one event is counted once.
    `taken` marks the departures' steps, `shift` is how far they move the location's predictor, and `wander` is what
    the weak ones would add to `levelled.z`: (n, T) each.
    """

    findings: list[Findings]
    levelled: Residuals
    rest: Residuals
    taken: Mask
    shift: Floats
    wander: Floats


def settle(baseline: Baseline, departures: list[Departure], frame: Frame) -> Settled:
    """Names each departure after the change that explains it best, now that the baseline is free of it."""
    residuals, length = baseline.residuals, frame.axis.length
    taken, shift = np.zeros_like(baseline.usual), np.zeros_like(residuals.z)
    if not departures:
        return Settled([], residuals, residuals, taken, shift, shift)
    # The margins are left out of the fit, but they are part of how the series wanders.
    margins = np.logical_or.reduce([each.widened(length) for each in departures]) & (np.abs(residuals.z) < CLEAR)
    stretches = np.logical_or.reduce([between(each.start, each.stop, length) for each in departures])
    level = level_signal(residuals, baseline.usual | margins & ~stretches & residuals.present, baseline.scaled.rounding)
    departures = [each.sharpened(level) for each in departures]
    insides = [between(each.start, each.stop, length) for each in departures]
    for inside in insides:
        shift = np.where(inside, baseline.shift_within(inside)[:, None], shift)
        taken |= inside
    centred, life = baseline.shifted(shift), Life.of(residuals.present)
    signals = [level, *other_signals(centred, baseline.usual, baseline.scaled, frame)]

    findings, levelled, rest, weak = [], centred, centred, np.zeros_like(shift)
    for each, inside in zip(departures, insides, strict=True):
        kind, strength = _best_account(signals, each, inside, frame)
        block = life.block(kind, strength, each.start, each.stop)
        lasting = (block == blocks.STEP_UP) & life.is_long(each.start, each.stop)
        spread = np.maximum(np.sqrt(np.pi / 2) * mean(np.abs(centred.linear), inside & centred.present), 1)
        # A changed level that is also far noisier is one upheaval, and its noise is no second finding.
        upheaval = (kind == LEVEL) & (spread > CHANCE)
        # A ramp is far from any one level too, but gets there in small steps.
        jumpy = np.sqrt(np.pi) / 2 * mean(np.abs(np.diff(centred.linear)), (inside & centred.present)[:, 1:]) > CHANCE
        fits_better, foot = _ramp(residuals, inside)
        block[lasting & (strength > 0) & ~(upheaval & jumpy) & fits_better] = blocks.RAMP
        findings.append(Findings.one(block, np.abs(strength), each.start, each.stop))
        levelled = levelled.over(np.where(inside & upheaval[:, None], np.inf, 1))
        weak = np.where(inside, (np.abs(strength) < CLEAR)[:, None], weak)
        # What comes just before a departure, or at the foot of a ramp, is its onset and no finding of its own.
        early = each.start - (FEW * (each.stop - each.start)).astype(int)
        onset = between(np.where(block == blocks.RAMP, np.minimum(foot, early), early), each.start, length)
        blind = onset | inside & upheaval[:, None]
        rest = rest.over(np.select([blind, inside & (kind != LEVEL)[:, None]], [np.inf, spread[:, None]], 1))
    return Settled(findings, levelled, rest, taken, shift, weak * (residuals.z - centred.z))


def _best_account(signals: list[Signal], departure: Departure, inside: Mask, frame: Frame) -> tuple[Ints, Floats]:
    """The signal that fits each row's stretch best, and its signed strength there."""
    steps = (departure.stop - departure.start)[:, None]
    sums = [signal.within(inside) for signal in signals]
    fits = [
        np.abs(total) / np.sqrt(information) * (steps >= shortest(kind, frame))
        for kind, (total, information) in enumerate(sums)
    ]
    kind = np.argmax(fits, axis=0)
    strengths = [signal.strength(*each, steps) for signal, each in zip(signals, sums, strict=True)]
    return kind[:, 0], np.choose(kind, strengths)[:, 0]


def _ramp(residuals: Residuals, inside: Mask) -> tuple[Mask, Ints]:
    """Whether a ramp to the end of the window explains more than a step over the stretch, and where it begins."""
    score, information = residuals.linear * residuals.sensitivity, residuals.sensitivity**2
    total, weight = hinge_sums(score, information)
    step = (score * inside).sum(axis=1) / np.sqrt((information * inside).sum(axis=1) + TINY)
    fits = total / np.sqrt(np.maximum(weight, TINY))
    return fits.max(axis=1) > RAMP_MATCH * step, fits.argmax(axis=1)
