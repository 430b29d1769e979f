"""The live path's calendar. It follows from the grid alone, so that a backtest and every scorer keep the same."""

from dataclasses import dataclass

from gaws_stream.detector.method import DAY
from gaws_stream.detector.yardsticks import PARTS

# Between two reviews. Fewer steps cost too many fits, and more too large an expectation.
FEWEST_STEPS, MOST_STEPS = 6, 120
# A review costs the same however short the steps are, so a window that holds six such gaps gets none sooner.
SOONEST_SECONDS = 600


@dataclass(frozen=True)
class Cadence:
    """Ticks of `tick` seconds, which divide the steps of `step`, in a window of `length` steps."""

    tick: int
    step: int
    length: int

    @property
    def ticks_a_step(self) -> int:
        return self.step // self.tick

    @property
    def window(self) -> int:
        return self.length * self.step

    @property
    def horizon(self) -> int:
        """The steps from one review to the next, at which expectations are renewed and windows give their verdict."""
        share = max(self.length // PARTS // 2, min(SOONEST_SECONDS // self.step, self.length // FEWEST_STEPS))
        return max(min(DAY // 2 // self.step, share, MOST_STEPS), FEWEST_STEPS)

    @property
    def spell(self) -> int:
        """The steps over which a series' usual peaks are taken: a day, or a part of a short window."""
        return 2 * self.horizon

    def next_review(self, after: int) -> int:
        period = self.horizon * self.step
        return (after // period + 1) * period
