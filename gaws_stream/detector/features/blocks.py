"""The blocks of the embedding. An alternative model sets some of them free, and those are the reasons."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.results import Direction, Kind
from gaws_stream.detector.yardsticks import FEW


@dataclass(frozen=True)
class Block:
    """`width` features that are odd together.

    A change block has one feature: the strength of the strongest such change, in standard errors. Only high is odd.
    `habit` is the share of a fleet that must show that change, at scattered times, before it can be normal.
    """

    name: str
    kind: Kind
    direction: Direction | None = None
    width: int = 1
    habit: float = 1.0


# A lasting rise is often growth. Most other changes are more often a fault, and a habit only in this share of a fleet.
HARDLY = 0.4
CHANGES = (
    Block("step up", "level", "up", habit=FEW),
    Block("rise", "level", "up", habit=2 * FEW),
    Block("ramp", "trend", "up", habit=HARDLY),
    Block("fall", "level", "down", habit=HARDLY),
    Block("brief rise", "level", "up", habit=2 * FEW),
    Block("brief fall", "level", "down", habit=HARDLY),
    Block("spike", "spikes", "up", habit=FEW),
    Block("rougher", "spread", "up", habit=HARDLY),
    Block("smoother", "spread", "down", habit=HARDLY),
    Block("changed season", "season", habit=HARDLY),
    Block("stuck", "stuck", habit=HARDLY),
)
STEP_UP, RISE, RAMP, FALL, BRIEF_RISE, BRIEF_FALL, SPIKE, ROUGHER, SMOOTHER, CHANGED_SEASON, STUCK = range(len(CHANGES))

# A season is told by its first waves, each a sine and a cosine.
HARMONICS = 2
SHAPES = (
    Block("short season", "season", width=2 * HARMONICS),
    Block("long season", "season", width=2 * HARMONICS),
    Block("trend", "trend"),
    Block("straightness", "trend"),
    Block("scale", "spread"),
    Block("scale trend", "spread"),
    Block("autocorrelation", "autocorrelation"),
    Block("wander", "autocorrelation"),
    Block("skew", "skew"),
    Block("level", "level"),
)

BLOCKS = CHANGES + SHAPES


class Layout:
    """How some blocks lie side by side in a row of features."""

    def __init__(self, blocks: tuple[Block, ...]) -> None:
        self.blocks = blocks
        self.widths = np.array([block.width for block in blocks])
        self.first = np.cumsum(self.widths) - self.widths
        self.block_of = np.repeat(np.arange(len(blocks)), self.widths)
        self.features = len(self.block_of)

    def columns(self, name: str) -> slice:
        index = [block.name for block in self.blocks].index(name)
        return slice(int(self.first[index]), int(self.first[index] + self.widths[index]))

    def total(self, values: Floats) -> Floats:
        """(…, features) -> (…, blocks)."""
        return np.add.reduceat(values, self.first, axis=-1)


ALL, SHAPE = Layout(BLOCKS), Layout(SHAPES)
SEASONAL = np.array([block.kind == "season" for block in SHAPES])[SHAPE.block_of]
