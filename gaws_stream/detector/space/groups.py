"""The normal groups: a mixture of t distributions over the blocks, fitted with trimming."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gaws_stream.detector.arrays import NORMAL_MAD, TINY, Floats, Ints, Mask, median
from gaws_stream.detector.features.blocks import SHAPE, SHAPES
from gaws_stream.detector.space.partition import partition
from gaws_stream.detector.space.weights import PENALTY, log_drop, log_free, log_peak, log_sum
from gaws_stream.detector.yardsticks import GRACE, MIN_PEERS, ROUNDS, SLIGHT

# M0 holds this many groups at most, and Ma as many models, so that a snapshot stays small.
MAX_MODELS = 12
# The degrees of freedom that a block's tail can have.
TAILS = np.geomspace(3, 60, 7)
# Growing noise is a change, not a kind of series, so all groups are alike in it.
DRIFT = SHAPE.columns("scale trend")
# No group is taken to be tighter than a slight difference. A season shares that among its waves, and a level must be
# further off, since hosts come in sizes.
RESOLUTION = np.array([SLIGHT * (2 if each.kind == "level" else each.width**-0.5) for each in SHAPES])[SHAPE.block_of]


@dataclass(frozen=True)
class Mixture:
    """`centre` and `scale` are (K, features), `count` (K,) is each group's series, and `tail` (blocks,) the fleet's."""

    centre: Floats
    scale: Floats
    count: Floats
    tail: Floats

    @property
    def tails(self) -> Floats:
        """(K, blocks): a small group's own parameters are uncertain, which thickens its tails."""
        return 1 / (1 / self.tail + 1 / (self.count[:, None] + MIN_PEERS))

    @property
    def log_weights(self) -> Floats:
        return np.log(self.count / self.count.sum())

    def take(self, groups: Ints) -> "Mixture":
        return Mixture(self.centre[groups], self.scale[groups], self.count[groups], self.tail)

    def joined(self, other: "Mixture") -> "Mixture":
        pairs = (self.centre, other.centre), (self.scale, other.scale), (self.count, other.count)
        centre, scale, count = map(np.concatenate, pairs)
        return Mixture(centre, scale, count, self.tail)


@dataclass(frozen=True)
class _Assignment:
    """`joint` (n, K) is the log-likelihood in each group; `distance` and `trust` are (n, K, blocks)."""

    joint: Floats
    distance: Floats
    trust: Floats

    @property
    def share(self) -> Floats:
        return np.exp(self.joint - log_sum(self.joint)[:, None])

    @property
    def odd(self) -> Mask:
        """(n, K): whether some shape block of the series is trimmed in the group."""
        return np.logical_or.reduce(((self.trust < 0.5) & ~np.isnan(self.distance)), axis=2)


def fit_groups(features: Floats, min_group: float) -> Mixture:
    """The groups of a fleet, largest first. `features` is (n, features)."""
    fitter = _Fitter(features, min_group)
    best = _thin_out(fitter, fitter.start(np.ones(len(features), bool)))
    # A small group in a large fleet is lost in the first split, and shows only among what the groups leave out.
    strays = np.logical_and.reduce(fitter.assign(best).odd, axis=1)
    if strays.sum() >= min_group:
        best = _thin_out(fitter, best.joined(fitter.start(strays)))
    best = fitter.settle(best)
    return best.take(np.argsort(-best.count, kind="stable"))


def _thin_out(fitter: "_Fitter", mixture: Mixture) -> Mixture:
    """Drops the least useful group in turn. Of the mixtures on the way with no group too small, the best wins."""
    best, best_value = mixture, -np.inf
    while True:
        mixture = fitter.settle(mixture)
        assigned = fitter.assign(mixture)
        members = (assigned.share * ~assigned.odd).sum(axis=0)
        groups = np.arange(len(members))
        # Akaike's penalty, for a centre and a spread in each feature.
        value = log_sum(assigned.joint).sum() - 2 * SHAPE.features * len(groups)
        too_small = len(groups) > 1 and members.min() < fitter.min_group - 0.5
        if not too_small and value > best_value:
            best, best_value = mixture, value
        if len(groups) == 1:
            return best
        loss = members if too_small else [-log_sum(assigned.joint[:, groups != group]).sum() for group in groups]
        mixture = mixture.take(groups[groups != np.argmin(loss)])


class _Fitter:
    def __init__(self, features: Floats, min_group: float) -> None:
        self.features, self.min_group = features, min_group
        self.middle, self.spread = _robust(features)
        self.known = ~np.isnan(features)
        self.filled = np.where(self.known, features, self.middle)

    def start(self, rows: Mask) -> Mixture:
        points = self.filled[rows]
        groups = int(np.clip(len(points) // self.min_group, 1, MAX_MODELS))
        labels = partition(np.arcsinh((points - self.middle) / self.spread), groups)
        parts = [points[labels == label] for label in np.unique(labels)]
        centre, scale = np.array([_robust(part) for part in parts]).transpose(1, 0, 2)
        count = np.array([len(part) for part in parts], dtype=np.float64)
        return Mixture(centre, np.sqrt(scale * self.spread), count, np.full(len(SHAPES), np.median(TAILS)))

    def settle(self, mixture: Mixture) -> Mixture:
        for _ in range(ROUNDS):
            mixture = self._update(mixture, self.assign(mixture))
        return mixture

    def assign(self, mixture: Mixture) -> _Assignment:
        peak = log_peak(mixture.scale, mixture.tails, SHAPE)
        distance = SHAPE.total(((self.features[:, None] - mixture.centre) / mixture.scale) ** 2)
        fixed = np.nan_to_num(peak - log_drop(distance, mixture.tails, SHAPE.widths))
        # A block beyond twice its penalty is an anomaly, and is trimmed: it widens no group and thickens no tail.
        either = np.logaddexp(fixed, log_free(peak, SHAPE) - PENALTY)
        known = ~np.isnan(distance)
        return _Assignment(mixture.log_weights + (either * known).sum(axis=2), distance, np.exp(fixed - either) * known)

    def _update(self, mixture: Mixture, assigned: _Assignment) -> Mixture:
        share, distance, tails = assigned.share, np.nan_to_num(assigned.distance), mixture.tails
        trusted = share[:, :, None] * assigned.trust
        pull = (trusted * (tails + SHAPE.widths) / (tails + distance))[:, :, SHAPE.block_of]
        centre = (np.einsum("nkf,nf->kf", pull, self.filled) + 1e-3 * mixture.centre) / (pull.sum(axis=0) + 1e-3)
        squares = (pull * (self.filled[:, None] - centre) ** 2).sum(axis=0)
        evidence = trusted.sum(axis=0)[:, SHAPE.block_of]
        # Where seasons differ from series to series, any of their waves may.
        own = SHAPE.total(squares / np.maximum(evidence - 1, 1) + RESOLUTION**2) / SHAPE.widths
        own = own[:, SHAPE.block_of]
        typical = np.exp((evidence * np.log(own)).sum(axis=0) / (evidence.sum(axis=0) + TINY))
        # A group's spread leans on the fleet's as if on a few series.
        scale = np.sqrt((evidence * own + MIN_PEERS * np.maximum(typical, self.spread**2)) / (evidence + MIN_PEERS))

        count = np.maximum(share.sum(axis=0), 1e-3)
        # A small group cannot be much broader than the typical one, or unrelated anomalies would make one of their own.
        scale = np.minimum(scale, np.sqrt(typical) * GRACE * np.maximum(count / self.min_group, 1)[:, None])
        centre[:, DRIFT], scale[:, DRIFT] = self.middle[DRIFT], self.spread[DRIFT]
        home = assigned.distance[np.arange(len(share)), share.argmax(axis=1)]
        return Mixture(centre, scale, count, _tails(home))


def _robust(features: Floats) -> tuple[Floats, Floats]:
    middle = median(features.T)
    return middle, np.maximum(median(np.abs(features - middle).T) / NORMAL_MAD, RESOLUTION)


def _tails(distance: Floats) -> Floats:
    """Each block's degrees of freedom, given each series' distance (n, blocks) in its own group.

    It is the posterior mean over TAILS, in logs. Few series say little of a tail, so each block leans on the others.
    """
    tails = TAILS[:, None, None]
    peak = log_peak(np.ones(SHAPE.features), np.broadcast_to(tails, (len(TAILS), 1, len(SHAPES))), SHAPE)
    loglik = np.nansum(
        peak - np.fmin(log_drop(distance, tails, SHAPE.widths), PENALTY + SHAPE.widths + 0 * distance), axis=1
    )
    logs = np.log(TAILS)[:, None]
    alone = (special.softmax(loglik, axis=0) * logs).sum(axis=0)
    return np.exp((special.softmax(loglik - (logs - alone.mean()) ** 2, axis=0) * logs).sum(axis=0))
