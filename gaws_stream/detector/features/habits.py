"""Changes that are normal in a fleet, because many of its series show them at scattered times, or a user said so.

This is the paper's N_min and its frequency bins, applied to changes: for each change block, the bins count the events
in which a series changed by at least some size.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.features import blocks
from gaws_stream.detector.features.blocks import CHANGES
from gaws_stream.detector.features.findings import Findings
from gaws_stream.detector.snapshot import Habits
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, GRACE, MARKED

# The bins' lower edges. For a change of level, a size is a log ratio.
SIZES = np.geomspace(0.02, 10, 56)
# The most strength above chance that a change can have is this times log(events needed / events seen). It is high for
# the changes that are hardly ever a habit, so that a few faults of a kind do not dull the next.
RARITY = np.array([20.0 if block.habit == blocks.HARDLY else 5.0 for block in CHANGES])
# A label covers the changes of level that are not markedly larger or smaller. As it goes on, one moves among its kin.
RISES = (blocks.STEP_UP, blocks.RISE, blocks.RAMP, blocks.BRIEF_RISE, blocks.SPIKE)
FALLS = (blocks.FALL, blocks.BRIEF_FALL)


def learn_habits(parts: Sequence[Findings], clocks: Sequence[int], min_group: float) -> Habits:
    common = np.zeros((len(CHANGES), len(SIZES)))
    series = sum(len(part.block) for part in parts)
    for index, block in enumerate(CHANGES if parts else ()):
        # A level that swings away and back does so in both directions.
        kin = (blocks.RISE, blocks.FALL) if index == blocks.RISE else (index,)
        size, onset = np.concatenate([part.largest(kin) for part in parts], axis=1)
        # Changes that begin at the same moment are one event. Of k series, it counts as 1 + log k.
        moments = np.unique(onset, return_inverse=True)[1]
        together = (size >= SIZES[:, None]) @ np.eye(moments.max(initial=0) + 1)[moments]
        events = np.minimum(together, 1 + np.log(np.maximum(together, 1))).sum(axis=1)
        common[index] = events / max(block.habit * series, min_group)
    # Where levels swing all the time, one that stays up is no news. Where spikes are common, nor are two in a row.
    common[blocks.STEP_UP] = np.maximum(common[blocks.STEP_UP], common[blocks.RISE])
    common[blocks.BRIEF_RISE] = np.maximum(common[blocks.BRIEF_RISE], common[blocks.SPIKE])
    # Series that all keep the same other calendar are a group, or too few to be one.
    own = [clock for clock in clocks if clock]
    return Habits(common, np.zeros_like(common), calendars=len(own) >= min_group and len(set(own)) > 2)


def labelled(habits: Habits, example: Findings, normal: bool) -> Habits:
    """The habits with the changes in one labelled window excused, or barred from ever being a habit."""
    labels = habits.labels.copy()
    for block, strength, size in zip(example.block[0], example.strength[0], example.size[0], strict=True):
        if strength > CLEAR:
            kin = next((each for each in (RISES, FALLS) if block in each), (block,))
            near = np.abs(np.log(SIZES / np.clip(size, SIZES[0], SIZES[-1]))) <= MARKED
            labels[np.ix_(kin, near | (len(kin) == 1))] = 1 if normal else -1
    return replace(habits, labels=labels)


def discounted(findings: Findings, habits: Habits) -> Floats:
    """Each finding's strength (n, F), held down by how common changes of its size are in the fleet."""
    # A change has a precedent in each one that is at least half its size.
    position = _position(findings.size / GRACE)
    below = np.minimum(position.astype(int), len(SIZES) - 2)
    low, high = habits.common[findings.block, below], habits.common[findings.block, below + 1]
    label = habits.labels[findings.block, np.round(_position(findings.size)).astype(int)]
    common = np.clip(np.select([label > 0, label < 0], [1, 0], low + (high - low) * (position - below)), 1e-9, 0.999)
    excess, limit = np.maximum(findings.strength - CHANCE, 0), -RARITY[findings.block] * np.log(common)
    # A soft minimum, so that the stronger of two like changes still ranks first.
    return CHANCE + excess / (1 + (excess / limit) ** 4) ** 0.25


def _position(size: Floats) -> Floats:
    """Among the bins, as a fraction."""
    return np.interp(np.log(np.maximum(size, SIZES[0])), np.log(SIZES), np.arange(len(SIZES)))
