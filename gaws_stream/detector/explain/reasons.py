"""Why a window is anomalous: the blocks that the best alternative sets free."""

from dataclasses import replace

import numpy as np

from gaws_stream.detector.arrays import Floats
from gaws_stream.detector.baseline import Frame
from gaws_stream.detector.explain.accounts import Accounts
from gaws_stream.detector.explain.wording import cycle, share, when
from gaws_stream.detector.features import Embedded, discounted
from gaws_stream.detector.features.blocks import ALL, BLOCKS, CHANGES, Block
from gaws_stream.detector.results import Reason
from gaws_stream.detector.snapshot import Habits, Member
from gaws_stream.detector.space import log_drop
from gaws_stream.detector.yardsticks import CEILING

# What it means for a shape block to lie above and below its group.
SHAPE_TEXTS = {
    "trend": ("climbs over the whole window, unlike its peers", "sinks over the whole window, unlike its peers"),
    "straightness": ("follows a straight line, unlike its peers", "does not follow a straight line as its peers do"),
    "scale": ("is much noisier than its peers", "is much steadier than its peers"),
    "scale trend": (
        "grows noisier over the window, unlike its peers",
        "grows calmer over the window, unlike its peers",
    ),
    "autocorrelation": ("moves in longer swings than its peers", "jumps about from step to step more than its peers"),
    "wander": ("wanders from its level much more than its peers", "holds its level much more than its peers"),
    "skew": ("strays upwards more than its peers", "strays downwards more than its peers"),
}


def explain(
    habits: Habits, window: Embedded, member: Member, gains: Floats, frame: Frame, needed: float
) -> list[Reason]:
    """The reasons of one embedded window, strongest first, given its `gains` (blocks,) against a member of M0.

    Each reaches the log odds `needed` by itself, so that an old departure lends no weight to a marginal new one.
    """
    # A large change bends the shape features too, and is the better account.
    if changes := _changes(habits, window, member, gains, frame, needed):
        return changes
    shapes = [index for index in np.argsort(-gains, kind="stable") if index >= len(CHANGES) and gains[index] >= needed]
    features, first = window.features(habits)[0], int(np.isnan(window.scaled.values[0]).argmin())
    return [
        level_reason(features[at], first, frame)
        if BLOCKS[index].kind == "level"
        else _shape(BLOCKS[index], features[at] > member.centre[at], frame)
        for index, at in zip(shapes, ALL.first[shapes], strict=True)
    ][:2]


def _changes(
    habits: Habits, window: Embedded, member: Member, gains: Floats, frame: Frame, needed: float
) -> list[Reason]:
    findings, block = window.findings, window.findings.block[0]

    def drop(strength: Floats) -> Floats:
        beyond = np.maximum(strength - member.centre[block], 0) / member.scale[block]
        return log_drop(beyond**2, member.tail[block], 1)

    strength = discounted(findings, habits)
    own = gains[block] - drop(findings.by_block(strength)[0, block]) + drop(strength[0])
    accounts = Accounts(window, frame)
    told: list[Reason] = []
    for at in sorted(np.flatnonzero(own >= needed - 1e-9), key=lambda at: -own[at]):
        for reason in accounts.of(
            int(block[at]), int(findings.start[0, at]), int(findings.stop[0, at]), int(at) < window.departures
        ):
            if not any(_covers(earlier, reason) for earlier in told):
                told.append(reason)
    return told


def _covers(told: Reason, new: Reason) -> bool:
    """Whether a reason says nothing that a stronger one has not."""
    (since, until, inner), (first, last, outer) = sorted(
        ((each.since or 0, each.until or 0, _ratio(each)) for each in (told, new)), key=lambda each: each[1] - each[0]
    )
    if 2 * (min(until, last) - max(since, first)) < until - since:
        return False
    if 2 * (until - since) > last - first:
        return True
    if told.kind != "level" or new.kind != "level":
        # A blip does not tell of the longer change that it is part of.
        return 4 * (until - since) > last - first or (first, last) == (told.since, told.until)
    # A change of level inside a longer one is told apart if it is twice as far out.
    return min(outer, 1) / 2 < inner < max(outer, 1) * 2


def _ratio(reason: Reason) -> float:
    return max(1 + (reason.effect or 0) * (1 if reason.direction == "up" else -1), 0.01)


def _shape(block: Block, above: bool, frame: Frame) -> Reason:
    if block.kind == "season":
        period = frame.periods[0 if block.name == "short season" else 1]
        return Reason("season", None, f"its {cycle(period)} pattern is unlike that of any group of its peers")
    direction = None if block.name == "straightness" else "up" if above else "down"
    return Reason(block.kind, direction, SHAPE_TEXTS[block.name][not above])  # type: ignore[arg-type]


def level_reason(gap: float, first: int, frame: Frame) -> Reason:
    """From the log ratio to the level that the fleet shares. It is dated if the series began within the window."""
    ratio = float(np.exp(np.clip(gap, -np.log(CEILING), np.log(CEILING))))
    text = f"runs at {share(ratio)} the level that its peers share"
    reason = Reason("level", "up" if gap > 0 else "down", text, effect=round(abs(ratio - 1), 3))
    if not first:
        return reason
    text += f", since it began on {when(frame, first)}"
    return replace(reason, text=text, since=frame.time(first), until=frame.axis.end)


def known_reason(member: Member) -> Reason:
    return Reason("known", None, f"looks like {member.key}, which was marked anomalous")


def silent_reason(start: int, frame: Frame) -> Reason:
    text = f"has sent nothing since {when(frame, start)}, while its peers went on"
    return Reason("silent", None, text, frame.time(start), frame.axis.end)
