"""Akaike weights over the model space, in logs: equations 6 to 8 of the paper.

A normal model is a group. Its alternatives set any subset of its blocks free, each at a penalty. Blocks are independent
within a group, so the sum over all 2^blocks subsets is a product of one factor a block.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from gaws_stream.detector.arrays import Floats, Ints
from gaws_stream.detector.features.blocks import ALL, BLOCKS, CHANGES, Layout
from gaws_stream.detector.snapshot import Member

# Setting a block free costs 1 nat for each feature, as in AIC, and this for having many blocks to choose from.
PENALTY = 4.0


@dataclass(frozen=True)
class Weights:
    """`log_score` (n,) is log π. `member` (n,) is the likeliest normal model.

    `gains` (n, blocks) is the log odds for setting each block free in the normal model whose alternatives fit best.
    That is `nearest` (n,), and `odds` (n, members) is each member's log odds against all of M0.
    """

    log_score: Floats
    member: Ints
    nearest: Ints
    gains: Floats
    odds: Floats


def log_peak(scale: Floats, tail: Floats, layout: Layout) -> Floats:
    """The log density of each block's t distribution at its centre: (M, features), (M, blocks) -> (M, blocks)."""
    widths = layout.widths
    constant = special.gammaln((tail + widths) / 2) - special.gammaln(tail / 2) - widths / 2 * np.log(np.pi * tail)
    return constant - layout.total(np.log(scale))


def log_drop(distance: Floats, tail: Floats, widths: Ints | int) -> Floats:
    """How far the log density lies below its peak, at a distance Σ ((x − centre) / scale)² over the block."""
    return (tail + widths) / 2 * np.log1p(distance / tail)


def log_sum(values: Floats) -> Floats:
    """log Σ exp along the last axis."""
    top = values.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log(np.exp(values - top).sum(axis=-1))


def log_free(peak: Floats, layout: Layout) -> Floats:
    """The penalised log density of each freed block, from the groups' peaks: (groups, blocks) -> (blocks,).

    A free block is as broad as the broadest group, or the tightest would offer every series a better alternative.
    """
    return peak.min(axis=0) - PENALTY - layout.widths


def for_snapshot(member: Member) -> Member:
    level = float(member.centre[-1]), float(member.scale[-1]), float(member.tail[-1])
    return replace(member, centre=member.centre[:-1], scale=member.scale[:-1], tail=member.tail[:-1], level=level)


def _whole(member: Member) -> Member:
    """The inverse of `for_snapshot`. A level that the snapshot lacks is unknown."""
    if len(member.tail) == len(BLOCKS):
        return member
    centre, scale, tail = map(np.append, (member.centre, member.scale, member.tail), member.level or (np.nan, 1, 1))
    return replace(member, centre=centre, scale=scale, tail=tail)


def weigh(features: Floats, members: Sequence[Member]) -> Weights:
    """π = Σ over M0 of exp(ℓ) / Σ over all models of exp(ℓ), with ℓ the penalised log-likelihood of the features."""
    members = [_whole(member) for member in members]
    centre, scale, tail = (np.array([getattr(each, name) for each in members]) for name in ("centre", "scale", "tail"))
    prior, normal = np.array([each.log_weight for each in members]), np.array([each.normal for each in members])
    is_group = np.array([each.origin == "group" for each in members])
    peak = log_peak(scale, tail, ALL)
    differs = np.array([[block.name in each.differs for block in BLOCKS] for each in members])
    one_sided = ~differs & (np.arange(len(BLOCKS)) < len(CHANGES))
    z = (features[:, None] - centre) / scale
    distance = ALL.total(np.where(one_sided[:, ALL.block_of] & (z < 0), 0.0, z) ** 2)
    known = ~np.isnan(distance)
    fixed = np.where(known, peak - log_drop(distance, tail, ALL.widths), 0.0)
    gains = np.where(known, log_free(peak[is_group], ALL) - fixed, -np.inf)

    exact = prior + fixed.sum(axis=2)
    # A model in Ma cannot claim a window that lacks the very blocks which set it apart.
    exact[~normal & ((differs & ~known)[..., len(CHANGES) :].sum(axis=2) * 2 > differs.sum(axis=1))] = -np.inf
    changes, shapes = np.split(gains, [len(CHANGES)], axis=2)
    loose = exact + np.logaddexp(0, log_sum(changes)) + np.logaddexp(0, shapes).sum(axis=2)
    of_normal = log_sum(exact[:, normal])
    nearest = np.where(normal, loose, -np.inf).argmax(axis=1)
    return Weights(
        log_score=np.minimum(of_normal - log_sum(np.where(normal, loose, exact)), 0.0),
        member=np.where(normal, exact, -np.inf).argmax(axis=1),
        nearest=nearest,
        gains=gains[np.arange(len(features)), nearest],
        odds=exact - of_normal[:, None],
    )
