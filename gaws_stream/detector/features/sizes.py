"""How much a finding matters apart from its strength: how large it is, and how long ago."""

from dataclasses import replace

import numpy as np

from gaws_stream.detector.arrays import Floats, mean, running_total
from gaws_stream.detector.baseline import FLOOR, Baseline, Scaled, steadied
from gaws_stream.detector.features.blocks import BRIEF_FALL, SPIKE
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.features.places import Life
from gaws_stream.detector.yardsticks import BRIEF, CHANCE, MOST, SOME


def sized(findings: Findings, scaled: Scaled, baseline: Baseline, centre: Floats) -> Findings:
    """The findings, with those of level sized by their log ratio to `centre` (n, T)."""
    rows, weight = np.arange(len(scaled.values))[:, None], baseline.residuals.sensitivity**2

    def sums(values: Floats) -> Floats:
        total = running_total(values)
        return total[rows, findings.stop] - total[rows, findings.start]

    information = np.maximum(sums(weight), 1e-9)
    if baseline.support in ("positive", "real"):
        centre = centre if baseline.support == "real" else np.maximum(centre, FLOOR)
        logs = steadied(scaled) - steadied(replace(scaled, values=centre))
        # One point alone does not make a fall deep.
        around = np.pad(logs, ((0, 0), (1, 1)), constant_values=np.nan)
        shared = np.fmax(logs, np.fmin(around[:, :-2], around[:, 2:]))
        of_logs, of_shared = (sums(weight * np.nan_to_num(each)) for each in (logs, shared))
        ratio = np.where(findings.block == BRIEF_FALL, np.minimum(of_shared, 0), of_logs) / information
    else:
        # Zeros have no logarithm, but their sums have, with half an event added.
        values, centre = np.nan_to_num(scaled.values), np.maximum(centre, FLOOR) * (weight > 0)
        centre *= ((mean(values, baseline.usual) + FLOOR) / (mean(centre, baseline.usual) + FLOOR))[:, None]
        ratio = np.log((np.abs(sums(values)) + 0.5) / (np.abs(sums(centre)) + 0.5))
    size = np.maximum(np.abs(ratio) - CHANCE / np.sqrt(information), 0)
    return replace(findings, size=np.where(findings.block <= SPIKE, size, findings.size))


def by_urgency(findings: Findings, life: Life) -> Findings:
    """The findings, with old news played down: what happened early in the window, and what ended a while ago."""
    middle = ((findings.start + findings.stop) / 2 - life.first[:, None]) / (life.end - life.first)[:, None]
    ago = life.end[:, None] - findings.stop
    urgency = np.interp(middle, (0, MOST), (SOME, 1)) * np.interp(ago, (BRIEF, 6 * BRIEF), (1, 1 - SOME))
    return replace(findings, strength=findings.strength * urgency)
