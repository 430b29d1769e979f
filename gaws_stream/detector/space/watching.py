"""The paper's second mode: each window is weighed with and without one alarming shape, and no model space is needed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats
from gaws_stream.detector.baseline import Frame
from gaws_stream.detector.features import (
    Embedded,
    Stretches,
    blocks,
    hinge_sums,
    level_signal,
    roughness_signal,
    stretches,
)
from gaws_stream.detector.method import Method
from gaws_stream.detector.snapshot import Watch
from gaws_stream.detector.space.weights import log_sum
from gaws_stream.detector.yardsticks import BRIEF, CLEAR, FEW, MIN_POINTS, MOST, ROUNDS, RUN

BLOCKS = {
    "step-up": blocks.RISE,
    "step-down": blocks.FALL,
    "ramp": blocks.RAMP,
    "spikes": blocks.SPIKE,
    "spread": blocks.ROUGHER,
}
# Where the shape is there, its strength is about one of these many standard errors, give or take a third.
STRENGTHS = (3.0, 6.0, 15.0)
# The sample keeps each series' strengths at about this many places.
KEPT_PLACES = 4096


@dataclass(frozen=True)
class Sighting:
    """The `strength` (n, places) of the shape at each of the places where it could be."""

    places: Stretches
    strength: Floats


def look(part: Embedded, frame: Frame, settings: Method) -> Sighting:
    length = frame.axis.length
    reach = length if settings.within is None else int(np.clip(-(-settings.within // frame.axis.step), 1, length))
    steps = np.arange(length - reach, length)
    if settings.watch == "spikes":
        return Sighting(Stretches(steps, steps + 1), part.levelled.z[:, steps])
    if settings.watch == "spread":
        signal, shortest = roughness_signal(part.levelled, part.usual), MIN_POINTS
    else:
        # The weights are to be read as probabilities, so small changes are not played down here.
        signal, shortest = (
            replace(level_signal(part.residuals, part.usual, part.scaled.rounding), in_level=False),
            RUN,
        )
    if settings.watch == "ramp":
        starts = steps[: max(reach - 2 * RUN, 1)]
        places = Stretches(starts, np.full(len(starts), length))
        total, information = (each[:, starts] for each in hinge_sums(signal.score[0], signal.information))
        return Sighting(places, signal.strength(total, np.maximum(information, TINY), places.length))
    recent = stretches(reach, shortest, length // 2)
    places = Stretches(recent.start + length - reach, recent.stop + length - reach)
    strength = signal.strength(*signal.over(places), places.length)
    # A stretch that opens the window tells of the opposite change at its end.
    strength[:, (places.start == 0) & (places.length > BRIEF)] *= -1
    return Sighting(places, -strength if settings.watch == "step-down" else strength)


def log_scores(strength: Floats, watch: Watch) -> Floats:
    """log π, the weight of the model without the shape: (n, places) -> (n,). The paper's π* is 1 − π."""
    return _log_scores(_log_ratios((strength - watch.centre) / watch.noise), watch.share)


def calibrate(sightings: Iterable[Sighting], precision: float) -> Watch:
    """Learns how strong chance gets and how common the shape is, and flags as many as keep their mean π* at ρ."""
    parts = [_thinned(each.strength) for each in sightings]
    held = [np.clip(each, -CLEAR, CLEAR) for each in parts]
    means, squares = (np.concatenate([[], *((each**power).mean(axis=1) for each in held)]) for power in (1, 2))
    # The prior is worth one series with the shape, among as many as make that few.
    centre, noise, share, prior = 0.0, 1.0, FEW, 1 / FEW
    for _ in range(ROUNDS):
        # EM: the series without the shape show what chance does.
        ratios = np.concatenate([[], *(_log_ratios((each - centre) / noise) for each in parts)])
        without = np.exp(_log_scores(ratios, share))
        count = without.sum() + prior
        centre = float(without @ means / count)
        noise = float(np.sqrt((without @ squares + prior) / count - centre**2))
        share = float((1 - without).sum() + 1) / (len(ratios) + prior)
    ratios = np.concatenate([[], *(_log_ratios((each - centre) / noise) for each in parts)])

    scores = np.append(np.sort(np.exp(_log_scores(ratios, share))), 1.0)
    flagged = int((np.cumsum(scores[:-1]) <= (1 - precision) * np.arange(1, len(scores))).sum())
    # However much room the expected precision leaves, a series that mostly lacks the shape is not flagged.
    threshold = scores[flagged - 1 : flagged + 1].mean() if flagged else 0.0
    return Watch(centre, noise, share, float(max(min(threshold, MOST), 1 - precision)))


def _thinned(strength: Floats) -> Floats:
    return strength[:, :: -(-strength.shape[1] // KEPT_PLACES)]


def _log_ratios(strength: Floats) -> Floats:
    """The likelihood ratio of having the shape, averaged over its places and strengths: (n, places) -> (n,)."""
    # Far on the wrong side the broad alternatives would win again, though they stand for the other direction.
    z, by_strength = np.maximum(strength, -1), []
    for mean in STRENGTHS:
        variance = 1 + (mean / 3) ** 2
        by_strength.append(log_sum((z**2 - (z - mean) ** 2 / variance - np.log(variance)) / 2))
    return log_sum(np.array(by_strength).T) - np.log(len(STRENGTHS) * z.shape[1])


def _log_scores(log_ratios: Floats, share: float) -> Floats:
    return -np.logaddexp(0, log_ratios + np.log(share / (1 - share)))
