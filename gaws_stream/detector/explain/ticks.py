"""The reason for a change that the live path found: its onset and size, as the chart of its ticks shows them."""

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats
from gaws_stream.detector.baseline import FLOOR
from gaws_stream.detector.explain.wording import of_usual, time_of_day
from gaws_stream.detector.live import Alternative, Course, Past
from gaws_stream.detector.results import Reason
from gaws_stream.detector.yardsticks import BRIEF, SLIGHT

# A change among ticks began within this many times the stretch that won.
REACH = 4


def tell(
    course: Course | None,
    row: int,
    at: int,
    tick: int,
    zone: str,
    whole_fleet: bool,
    change: Alternative,
    earliest: int,
) -> Reason:
    """The change lasts until `at`, and began no sooner than `earliest`. Only a silence needs no `course`."""
    when = time_of_day(change.since, tick, zone)
    if change.kind == "silent" or course is None:
        text = f"has sent nothing since {when}"
        text = f"most or all of the fleet {text}" if whole_fleet else f"{text}, while its peers went on"
        return Reason("silent", None, text, change.since, at)
    if change.kind == "stuck":
        text = f"stuck at {course.held[course.tick_of(at) + 1, row]:.6g} since {when}"
        return Reason("stuck", None, text, change.since, at)

    past = course.past(row, at, change.coarse)
    longest = min(max((at - earliest) // past.stride, 1), len(past.observed) - 1)
    if change.kind == "spread":
        entries, ratio = _noisier(past, longest)
        text = f"noise rose to {of_usual(ratio)} on {time_of_day(at - entries * past.stride, tick, zone)}"
        return Reason("spread", "up", text, at - entries * past.stride, at, round(ratio - 1, 3))

    up = change.direction == "up"
    if past.stride < course.cadence.step:
        # Ticks were set against those before them, so a spike is not told as the mild rise that it stands on.
        longest = min(longest, REACH * (at - change.since) // past.stride)
    entries, weights = _onset(past, up, longest)
    since = at - entries * past.stride
    observed, expected = past.observed[-entries:], past.expected[-entries:]
    seen = ~np.isnan(observed + expected)
    size = np.full(entries, past.unit) if past.signed else np.maximum(expected, FLOOR * past.unit)
    # The least-squares height of the step, or of the ramp at its end.
    excess = float(
        (weights * (observed - expected))[seen].sum() / max((weights**2 * size)[seen].sum(), TINY * past.unit)
    )
    if past.signed:
        amount = f"{abs(excess) * past.unit:.3g} {'above' if up else 'below'} its usual"
    elif 0 <= 1 + excess < 100:
        amount = of_usual(1 + excess)
    else:
        amount = f"{observed[seen].mean():.3g}, from a usual {expected[seen].mean():.2g},"
    when, ramp = time_of_day(since, tick, zone), bool(weights[0] < 1)
    if ramp:
        text = f"has been {'climbing' if up else 'sinking'} since {when}, to {amount.rstrip(',')}"
    else:
        text = f"{'rose' if up else 'fell'} to {amount} on {when}"
    text = f"the whole fleet {text}" if whole_fleet else ("" if ramp else "level ") + text + _peers(course, at)
    return Reason("trend" if ramp else "level", change.direction, text, since, at, round(abs(excess), 3))


def _onset(past: Past, up: bool, longest: int) -> tuple[int, Floats]:
    """The entries of the step or ramp that fits best, and its shape. Both maximise (Σ w z)² / Σ w²."""
    z, lengths = past.z[0 if up else 1][::-1][:longest], np.arange(1, longest + 1)
    total = np.cumsum(z)
    steps, ramps = total / np.sqrt(lengths), np.cumsum(total) / np.sqrt(np.cumsum(lengths**2))
    if ramps.argmax() + 1 >= BRIEF and ramps.max() > steps.max():
        entries = int(ramps.argmax()) + 1
        return entries, np.arange(1, entries + 1) / entries
    entries = int(steps.argmax()) + 1
    return entries, np.ones(entries)


def _noisier(past: Past, longest: int) -> tuple[int, float]:
    """The entries since which the moves are likeliest to be larger, and by how much, were they exponential."""
    size = np.full(len(past.expected), past.unit) if past.signed else np.maximum(past.expected, SLIGHT * past.unit)
    moves = np.abs(np.diff((past.observed - past.expected) / size))[::-1]
    known = ~np.isnan(moves)
    total, count = np.cumsum(np.nan_to_num(moves)), np.cumsum(known)
    # Half of the band is about two usual moves, for a track that holds nothing from before.
    prior = np.nanmean((past.high - past.low) / size) / 4
    inside, outside = (total + prior) / (count + 1), (total[-1] - total + prior) / (count[-1] - count + 1)
    fit = -(count * np.log(inside) + (count[-1] - count) * np.log(outside))
    best = int(np.where(inside > outside, fit, -np.inf)[:longest].argmax())
    return best + 1, max(float(inside[best] / outside[best]), 1.0)


def _peers(course: Course, at: int) -> str:
    shift = course.moves.shift[course.tick_of(at)]
    return "" if shift == 0 else ", while its peers held" if abs(shift) <= SLIGHT else ", net of its peers' own move"
