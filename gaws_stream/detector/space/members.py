"""The model space: normal groups in M0, and the series they cannot explain in Ma."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Mask
from gaws_stream.detector.features.blocks import ALL, BLOCKS, CHANGES, RAMP, ROUGHER, SHAPE, SHAPES
from gaws_stream.detector.method import Method
from gaws_stream.detector.snapshot import Member, Origin
from gaws_stream.detector.space.groups import MAX_MODELS, Mixture, fit_groups
from gaws_stream.detector.space.weights import log_free, log_peak, weigh
from gaws_stream.detector.yardsticks import CEILING, CHANCE, CLEAR, FEW, MIN_PEERS, SOME, TAIL

# A change block's scale is these shares of how far all but a few series get, in any block and in this one.
ANY_BLOCK, OWN_BLOCK = 0.46, 0.15
# The least scale keeps the threshold above pure noise, and the most keeps a restless fleet from excusing everything.
LEAST_SCALE, MOST_SCALE = 0.62, 1.25
# What series reach in any block is mostly swings of level. They ramp or roughen less readily.
REACH = np.array([0.6 if index in (RAMP, ROUGHER) else 1.0 for index in range(len(CHANGES))])


def sampled_min_group(weight: float, settings: Method) -> float:
    """N_min in a sample whose series each stand for `weight` of the fleet."""
    return min(settings.min_group, max(settings.min_group / weight, MIN_PEERS))


def normal_groups(features: Floats, weight: float, settings: Method) -> list[Member]:
    """M0 from a sample's features, each of which stands for `weight` series of the fleet.

    Groups differ in their shapes. They share the change blocks, whose strengths are in each series' own terms.
    """
    changes, shapes = features[:, : len(CHANGES)], features[:, len(CHANGES) :]
    if len(features) < max(2 * MIN_PEERS, settings.min_group):
        # Too few to learn from: their changes are held against a restless fleet's, and their shapes against nothing.
        scales, shape = REACH * MOST_SCALE, (1, SHAPE.features)
        mixture = Mixture(
            np.zeros(shape), np.full(shape, CEILING), np.array([len(features) + TINY]), np.ones(len(SHAPES))
        )
    else:
        scales, mixture = change_scales(changes), fit_groups(shapes, sampled_min_group(weight, settings))
    return [
        Member(
            origin="group",
            group=index,
            size=round(mixture.count[index] * weight),
            log_weight=float(mixture.log_weights[index]),
            centre=np.concatenate([np.full(len(CHANGES), CHANCE), mixture.centre[index]]),
            scale=np.concatenate([scales, mixture.scale[index]]),
            tail=np.concatenate([np.full(len(CHANGES), TAIL), mixture.tails[index]]),
        )
        for index in range(len(mixture.count))
    ]


def change_scales(strengths: Floats) -> Floats:
    """How far the tail of each change block reaches in this fleet: (n, change blocks) -> (change blocks,)."""
    excess, strongest = strengths - CHANCE, strengths.max(axis=1) - CHANCE
    # Where all changes are either blatant or absent, the fleet is calm, and many faults must not dull the next.
    ordinary = np.append(strongest[strongest < 2 * CLEAR - CHANCE], 0)
    pooled = min(ANY_BLOCK * np.quantile(strongest, 1 - 2 * FEW), np.quantile(ordinary, 1 - FEW), MOST_SCALE)
    own = OWN_BLOCK * np.quantile(excess, 1 - FEW, axis=0)
    return np.maximum(REACH * pooled + np.minimum(own, pooled), LEAST_SCALE)


def pruned(features: Floats, members: list[Member], weight: float, alpha: float) -> list[Member]:
    """Ma: the series that score below α, summarised by their group and the blocks in which they differ from it."""
    # What resembles a series marked anomalous has its model already.
    members = [member for member in members if member.normal]
    weights = weigh(features, members)
    alike: dict[tuple[int, tuple[bool, ...]], list[int]] = defaultdict(list)
    for row in np.flatnonzero(weights.log_score < np.log(alpha)):
        gains = weights.gains[row]
        alike[members[weights.nearest[row]].group, tuple(gains >= min(gains.max(), 0))].append(int(row))
    groups = [member for member in members if member.origin == "group"]
    peaks = np.array([log_peak(group.scale, group.tail, ALL) for group in groups])
    free, models = log_free(peaks, ALL), []
    for (group, differs), rows in sorted(alike.items(), key=lambda item: -len(item[1]))[:MAX_MODELS]:
        model = moved(members[group], np.median(features[rows], axis=0), np.array(differs), "pruned")
        # It is no likelier than those blocks set free, once for each series, or a flag would feed on itself.
        cost = float((peaks[group] - free)[np.array(differs)].sum())
        models.append(
            replace(model, size=round(len(rows) * weight), log_weight=model.log_weight - cost + math.log(len(rows) / 2))
        )
    return models


def moved(group: Member, example: Floats, differs: Mask, origin: Origin) -> Member:
    """The group with some blocks centred on the example, and as likely there as the group is at its own centre."""
    shifted = differs[ALL.block_of] & ~np.isnan(example)
    centre = np.where(shifted, example, group.centre)
    # Series of the same shape differ from it by a fair part of its distance from the group.
    scale = np.maximum(group.scale, SOME * np.abs(centre - group.centre))
    names = tuple(block.name for block, flag in zip(BLOCKS, differs, strict=True) if flag)
    log_weight = group.log_weight + float(np.log(scale / group.scale).sum())
    return Member(origin, group.group, 1, log_weight, centre, scale, group.tail, differs=names)
