"""From a window and its fitted baseline to what is expected of the coming ticks."""

from dataclasses import dataclass, replace

import numpy as np

from gaws_stream.detector.arrays import TINY, Floats, Ints, Mask, mean, median, quantile
from gaws_stream.detector.baseline import NOISE_FLOOR, Frame, cycle_of
from gaws_stream.detector.features import QUORUM
from gaws_stream.detector.live import residuals, texture, tuning
from gaws_stream.detector.live.ladder import held_values, roughness, run_lengths, stretch_means
from gaws_stream.detector.live.schedule import Cadence
from gaws_stream.detector.live.state import Expectations
from gaws_stream.detector.peers import Panel
from gaws_stream.detector.yardsticks import CEILING, FEW, GRACE, MIN_POINTS, MOST, SLIGHT, SOME


@dataclass(frozen=True)
class Fitted:
    """Windows and their GAMLSS baselines without the fleet's movement, (n, T) each, in the series' own units.

    `spread` is the fitted standard deviation, or NaN. `usual` marks the steps that the baseline was fitted to, and
    `told` those of open incidents. All of `centre` is NaN in a row that cannot be judged. `event` (n,) is what
    one event adds to a series of counts, or to a ratio of few.
    """

    values: Floats
    centre: Floats
    spread: Floats
    usual: Mask
    told: Mask
    event: Floats | float = 0.0


def foresee(fitted: Fitted, textures: Floats | None, frame: Frame, panel: Panel, cadence: Cadence) -> Expectations:
    """`textures` is (8, spells, n), or None where a tick is a step."""
    seen, usual = ~np.isnan(fitted.values), fitted.usual & ~np.isnan(fitted.values) & ~fitted.told
    unit = mean(np.abs(np.nan_to_num(fitted.values)), usual)
    # A series that has only been zero has no unit of its own, and nothing to fall from.
    alive = unit > 0
    quantum = np.where(alive, np.maximum(_quantum(fitted.values, usual), fitted.event), panel.unit)
    unit = np.maximum(unit, quantum)
    values, centre, spread = (
        in_units(each, unit) for each in (fitted.values.T, fitted.centre.T * alive, fitted.spread.T)
    )
    signed, quantum = mean(fitted.values < 0, usual) > 0.01, quantum / unit
    cushion, shift = residuals.cushions(signed, quantum), frame.movement.shift[:, None]

    ratios = residuals.log_ratios(values, residuals.moved(centre, shift, signed), signed, cushion)
    recent = max(int(SOME * cadence.length), 1)
    lean = median(np.where(usual, ratios.T, np.nan))
    level = _recent_level(centre, np.where(fitted.told.T, lean, ratios), signed, recent)
    gaps = residuals.gaps(
        values, residuals.bounds(centre, centre, 0 * level, residuals.following(shift), signed), cushion
    )
    slopes = residuals.slopes(centre, cushion)
    least = slopes * (quantum / 2 / np.sqrt(cadence.ticks_a_step) + NOISE_FLOOR * np.maximum(np.abs(centre), 0.1))
    scale = np.hypot(_scale(gaps, slopes * spread, usual), least)

    # An incident that goes on must not raise the bar that it is held to.
    seen, sent = seen & ~fitted.told, seen | fitted.told
    z = np.where(seen.T, gaps / scale, np.nan)
    moves = np.concatenate([_latest(panel.past, len(values)), shift.T])
    loading = _loading(z, moves, usual)
    z = residuals.net(z, moves.T @ loading)
    step_peaks = _peaks(stretch_means(z, len(values), tuning.RUNGS, recent), seen.T, cadence.spell)
    # Each zero is a deep fall on a log scale. Where they are ordinary, stretches never average out to nothing.
    patchy = mean(fitted.values == 0, usual & (fitted.centre > 0)) > FEW
    step_peaks[:, residuals.FALL] += patchy * np.maximum(mean(z[residuals.FALL].T, usual), 0)
    rough = np.where(seen.T, roughness(z, seen.T, len(values)), np.nan)[MIN_POINTS:].T
    typical = median(rough)
    wavering = mean(np.abs(np.nan_to_num(rough - typical[:, None])), ~np.isnan(rough))

    alike = _like_steps(frame, cadence.horizon)
    # What a series has done twice at some time of day is then no more than a usual peak.
    precedent = _precedents(np.where(usual.T, gaps, 0), frame) / residuals.unsoftened(step_peaks[0])[:, None]
    due = _due(sent, frame)
    gap, repeat = _longest_runs(fitted.values.T, due.T & (frame.movement.presence >= QUORUM)[:, None])
    still = np.fmax.reduce(values) - np.fmin.reduce(values) < GRACE * quantum
    expectations = Expectations(
        unit=unit,
        signed=signed,
        centre=centre[alike],
        scale=np.fmax(scale, precedent)[:, alike],
        due=due.T[alike] & ~np.isnan(centre[alike]),
        cushion=cushion,
        level=level,
        lean=lean,
        bias=np.zeros_like(level),
        grain=np.ones_like(level),
        loading=loading,
        step_peaks=step_peaks,
        tick_peaks=step_peaks,
        roughness=np.stack([np.maximum(typical, 0), wavering + 0.5 / np.sqrt(MIN_POINTS)]),
        swing=_swing(values.T, usual) + quantum,
        least=np.zeros_like(level),
        longest_gap=gap * cadence.ticks_a_step,
        longest_repeat=np.where(still, np.inf, repeat) * cadence.ticks_a_step,
    )
    if textures is not None:
        expectations = _between_steps(expectations, textures, mean(scale.transpose(0, 2, 1), usual), cadence)
    expectations.longest_gap = np.maximum(
        GRACE * expectations.longest_gap + 1.5, tuning.SHORTEST_GAP_SECONDS / cadence.tick
    )
    # A float that comes twice is no surprise either: caches and slow sensors repeat more than a short past shows.
    expectations.longest_repeat = GRACE * (expectations.longest_repeat + 2)
    floats = {name: each for name, each in vars(expectations).items() if each.dtype.kind == "f" and name != "unit"}
    return replace(expectations, **{name: each.astype(np.float32) for name, each in floats.items()})


def in_units(values: Floats, unit: Floats) -> Floats:
    """(T, n) over (n,)."""
    with np.errstate(over="ignore"):
        return np.clip(values / unit, -CEILING, CEILING)


def _quantum(values: Floats, usual: Mask) -> Floats:
    """The least difference between two values of each row, or 0: nothing smaller is evidence."""
    gaps = np.diff(np.sort(np.where(usual, values, np.nan), axis=1), axis=1)
    largest = np.fmax.reduce(np.abs(values), axis=1, initial=0)
    least = np.where(gaps > 1e-9 * largest[:, None], gaps, np.inf).min(axis=1, initial=np.inf)
    # Where all usual values are zero, those that were set aside are the only measure.
    rare = np.where(values != 0, np.abs(values), np.inf)
    rare = np.where((np.nan_to_num(values) * usual).any(axis=1), 0, np.fmin.reduce(rare, axis=1, initial=np.inf))
    return np.nan_to_num(np.where(np.isfinite(least), least, rare), posinf=0)


def _recent_level(centre: Floats, ratios: Floats, signed: Mask, recent: int) -> Floats:
    """The median log ratio of the `recent` steps, but for those in which the series is expected to be near zero."""
    telling = signed | (centre > SLIGHT)
    return median(np.where(telling, ratios, np.nan)[-recent:].T)


def _scale(gaps: Floats, fitted: Floats, usual: Mask) -> Floats:
    """(2, T, n): the mean absolute residual. Half of it follows the fitted scale through the season."""
    rows = np.where(usual, gaps.transpose(0, 2, 1), np.nan).reshape(-1, gaps.shape[1])
    sizes = np.abs(rows - median(rows)[:, None])
    sizes = np.minimum(sizes, 2 * quantile(sizes, 0.95)[:, None])
    size = mean(np.nan_to_num(sizes), ~np.isnan(sizes)).reshape(2, 1, -1)
    known = np.isfinite(fitted)
    fitted = np.where(known, fitted, 0)
    usually = fitted.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    return size * (1 + np.where(known, fitted / (usually + TINY), 1)) / 2


def _precedents(gaps: Floats, frame: Frame) -> Floats:
    """How far each side (2, T, n) has gone in two cycles at each step's time of the shortest season."""
    if not frame.periods:
        return np.zeros_like(gaps)
    cycle = cycle_of(frame.periods[0], frame.axis)
    folded = np.pad(gaps, ((0, 0), (0, 1), (0, 0)))[:, cycle.steps]
    return np.sort(folded, axis=2)[:, :, -min(2, folded.shape[2])][:, cycle.slot]


def _latest(past: Floats, steps: int) -> Floats:
    return np.pad(past[:, -steps:], ((0, 0), (max(steps - past.shape[1], 0), 0))).astype(np.float64)


def _loading(z: Floats, moves: Floats, usual: Mask) -> Floats:
    """A ridge regression of the residuals on the clusters' moves, the last of which is the fleet's: (moves, n)."""
    own = np.nan_to_num(np.clip((z[0] - z[1]) / 2, -tuning.KNEE, tuning.KNEE)) * usual.T
    size = np.sqrt((moves**2).mean(axis=1, keepdims=True)) + NOISE_FLOOR
    moves = moves / size
    # The responses are shrunk as by a short past that showed none.
    return np.linalg.solve(moves @ moves.T + MIN_POINTS * np.eye(len(moves)), moves @ own) / size


def _peaks(means: Floats, seen: Mask, spell: int) -> Floats:
    """(rungs, 2, T, n) -> (rungs, 2, n): what the means usually peak at in a spell."""
    starts = np.arange(len(seen) % spell if len(seen) >= spell else 0, len(seen), spell)
    peaks = np.where(np.logical_or.reduceat(seen, starts), np.maximum.reduceat(means, starts, axis=2), np.nan)
    usual = quantile(np.moveaxis(peaks, 2, -1).reshape(-1, len(starts)), MOST).reshape(*means.shape[:2], -1)
    size = np.minimum(np.abs(means), tuning.KNEE).sum(axis=2) / np.maximum(seen.sum(axis=0), 1)
    white = 1 / np.sqrt(tuning.RUNGS)[:, None, None]
    # Spikes that come alone will one day come side by side, so no stretch's peak is lower than theirs allows.
    return np.maximum(np.maximum(usual, usual[0] * white), tuning.WHITE_PEAK * np.maximum(size, 0.8 * white))


def _swing(values: Floats, usual: Mask) -> Floats:
    """The mean distance from the median, and a tenth of the level: no chart shows less."""
    middle = median(np.where(usual, values, np.nan))[:, None]
    return mean(np.abs(np.nan_to_num(values - middle)), usual) + 0.1


def _like_steps(frame: Frame, horizon: int) -> Ints:
    """For the last step and those to come, the latest step of the window at the same time of the longest season."""
    axis, coming = frame.axis, np.arange(-1, horizon + 1)
    if not frame.periods:
        return np.full(len(coming), axis.length - 1)
    period = frame.periods[-1]
    phase = replace(axis, end=axis.end + (horizon + 1) * axis.step, length=axis.length + horizon + 1).phase(period)
    first = max(axis.length - period // axis.step - 2, 0)
    apart = np.abs((phase[axis.length + coming, None] - phase[first : axis.length] + 0.5) % 1 - 0.5)
    return axis.length - 1 - apart.round(9)[:, ::-1].argmin(axis=1)


def _due(seen: Mask, frame: Frame) -> Mask:
    """(n, T): whether the series usually sends at that time of each season. An autoscaled host does not."""
    counted = np.logical_or.accumulate(seen, axis=1) & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    due, always = np.ones((2, *seen.shape), bool)
    for period in frame.periods:
        slots = np.unique(np.round(frame.axis.phase(period) * period / frame.axis.step), return_inverse=True)[1]
        order = np.argsort(slots, kind="stable")
        starts = np.flatnonzero(np.diff(slots[order], prepend=-1))
        sent, cycles = (np.add.reduceat(each[:, order], starts, axis=1, dtype=np.int64) for each in (seen, counted))
        # It is due where it sent in most cycles. One absence is no habit, unless it is all that is known of that time.
        due &= (sent + (sent > 0) >= (1 - SOME) * cycles)[:, slots]
        always &= (sent == cycles)[:, slots]
    # The hours of one that comes and goes are never exact.
    always[:, 1:-1] &= always[:, :-2] & always[:, 2:]
    return np.where(due.all(axis=1, keepdims=True), due, always)


def _longest_runs(values: Floats, due: Mask) -> tuple[Floats, Floats]:
    """Each key's second longest finished gap and repeat, in steps. The longest may have been a fault."""
    seen, none = ~np.isnan(values), np.zeros(1, np.int64)
    same = (values == held_values(values, np.full(values.shape[1], np.nan))[:-1]) & (values != 0)
    gaps = run_lengths(~seen & due & np.logical_or.accumulate(seen), seen, none)
    repeats = run_lengths(same, seen & ~same, none)
    found = []
    for runs in (gaps, repeats):
        finished = np.pad(np.where(runs[1:] == 0, runs[:-1], 0), ((2, 0), (0, 0)))
        found.append(np.partition(finished, -2, axis=0)[-2] * 1.0)
    # Only a series that has mostly been seen to move can be stuck.
    return found[0], np.where(2 * same.sum(axis=0) >= seen.sum(axis=0) - 1, np.inf, found[1])


def _between_steps(found: Expectations, textures: Floats, scale: Floats, cadence: Cadence) -> Expectations:
    """Adds what the textures show. A stretch of L of a step's m ticks has (1/L − 1/m) of their own variance."""
    known = ~np.isnan(textures[texture.HIGH])
    own = in_units(textures, found.unit)
    quantum = np.nan_to_num(np.fmin.reduce(np.where(np.isinf(textures), np.nan, own)[texture.QUANTUM], axis=0))
    peaks = []
    for side, far in enumerate((texture.HIGH, texture.LOW)):
        at = own[far + 1]
        reach = residuals.scaled(at + own[far], found.cushion, side) - residuals.scaled(at, found.cushion, side)
        # Two counts in one tick are never more than usual.
        typical = median(at.T)
        least = residuals.scaled(typical + 2 * quantum * (1 - 2 * side), found.cushion, side)
        least -= residuals.scaled(typical, found.cushion, side)
        peaks.append(np.maximum(quantile(reach.T, MOST), least) / (scale[side] + TINY))
    rungs = np.array(tuning.RUNGS)[:, None, None]
    noise = np.stack(peaks) * np.sqrt(np.maximum(1 / rungs - 1 / cadence.ticks_a_step, 0))
    grain = np.maximum(noise[0].mean(axis=0) / tuning.WHITE_PEAK, 1)
    tick_peaks = np.hypot(
        tuning.KNEE * np.arcsinh(noise / grain / tuning.KNEE), tuning.WANDER * found.step_peaks[0] / grain
    )
    # Where the ticks have no past yet, only whole steps are judged.
    tick_peaks = np.where(known.any(axis=0), tick_peaks, CEILING)
    gap, repeat = (quantile(np.where(known, textures[row], np.nan).T, 0.9) for row in (texture.GAP, texture.REPEAT))
    return replace(
        found,
        bias=median(own[texture.BIAS].T),
        grain=grain,
        tick_peaks=tick_peaks,
        longest_gap=np.maximum(found.longest_gap, np.where(known.any(axis=0), gap, cadence.ticks_a_step)),
        longest_repeat=np.maximum(found.longest_repeat, repeat),
    )
