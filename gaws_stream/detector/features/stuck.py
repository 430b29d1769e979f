"""Runs of one repeated value, weighed by how often the series repeats itself otherwise."""

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask, between, run_lengths
from gaws_stream.detector.baseline import FLOOR
from gaws_stream.detector.features.blocks import STUCK
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.yardsticks import CLEAR, FEW, MOST


def find_stuck(values: Floats) -> tuple[Findings, Mask]:
    """The longest run and the one that ends the window, and the steps (n, T) to set aside. A run of zeros is a fall."""
    seen = ~np.isnan(values)
    rows, length = np.arange(len(values)), values.shape[1]
    previous = np.maximum.accumulate(np.where(seen, np.arange(length), 0), axis=1)
    held = np.take_along_axis(values, previous, axis=1)
    alive = np.abs(held) > FLOOR
    same = np.zeros_like(seen)
    same[:, 1:] = (held[:, 1:] == held[:, :-1]) & alive[:, 1:]
    lengths, repeated = run_lengths(same), same & seen
    totals = np.cumsum(repeated, axis=1)
    repeats: Ints = totals - np.take_along_axis(totals, np.maximum(np.arange(length) - lengths, 0), axis=1)

    findings: list[Findings] = []
    aside = np.zeros_like(seen)
    longest: Ints = repeats.argmax(axis=1)
    # The longest run is no evidence of a habit, or a first fault would hide a second.
    excluded = repeats[rows, longest]
    for last in (longest, np.full(len(values), length - 1)):
        count = repeats[rows, last]
        excluded = np.where(last - lengths[rows, last] > longest, excluded + count, excluded)
        others = (alive & seen).sum(axis=1) - excluded
        chance = (totals[:, -1] - excluded + 1) / (others + 2)
        # Rounding and caches repeat values more than a short past shows.
        strength = np.sqrt(-2 * count * np.log(np.maximum(chance, FEW)))
        strength[excluded > MOST * seen.sum(axis=1)] = 0
        start, stop = last - lengths[rows, last], last + 1
        findings.append(Findings.one(STUCK, strength, start, stop))
        aside |= between(start, stop, length) & (strength > CLEAR)[:, None]
    return Findings.joined(findings), aside
