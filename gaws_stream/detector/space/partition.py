"""A first, deterministic split of points into clusters."""

import numpy as np

from gaws_stream.detector.arrays import Floats, Ints, Mask
from gaws_stream.detector.yardsticks import ROUNDS


def partition(points: Floats, clusters: int) -> Ints:
    """Labels (n,) for points (n, d): the cluster whose best cut removes the most variance is cut, again and again."""
    labels = np.zeros(len(points), np.int64)
    cuts = {0: _cut(points)}
    for new in range(1, clusters):
        old = max(cuts, key=lambda label: cuts[label][0])
        if cuts[old][0] <= 0:
            break
        labels[np.flatnonzero(labels == old)[cuts[old][1]]] = new
        cuts[old], cuts[new] = _cut(points[labels == old]), _cut(points[labels == new])
    return labels


def _cut(points: Floats) -> tuple[float, Mask]:
    """The variance removed, and one side: the best threshold on any feature or the main axis, improved by 2-means."""
    count = len(points)
    if count < 2:
        return 0.0, np.zeros(count, bool)
    centred = points - points.mean(axis=0)
    axes = np.column_stack([centred, centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]])
    ordered, below = np.sort(axes, axis=0), np.arange(1, count)[:, None]
    removed = np.cumsum(ordered, axis=0)[:-1] ** 2 * count / (below * (count - below))
    position, axis = np.unravel_index(removed.argmax(), removed.shape)
    side = axes[:, axis] > ordered[position, axis]
    gain = 0.0
    for _ in range(ROUNDS):
        if side.all() or not side.any():
            return 0.0, side
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        gain = float(side.sum() * one @ one + (~side).sum() * other @ other)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return gain, side
