"""The catalogue of model families, and the choice among them by Akaike weights."""

from dataclasses import replace

import numpy as np
from scipy import special

from gaws_stream.detector.arrays import Floats, Mask, correlation, mean, quantile
from gaws_stream.detector.baseline.fit import fit_family, floored, is_additive, own_schedule
from gaws_stream.detector.baseline.frame import Frame
from gaws_stream.detector.baseline.schedule import Schedule, closed_steps
from gaws_stream.detector.baseline.seasons import waves
from gaws_stream.detector.baseline.values import SUPPORTS, Scaled, least_noise, rescale, steadied
from gaws_stream.detector.method import Method
from gaws_stream.detector.snapshot import Family, Support
from gaws_stream.detector.yardsticks import CHANCE, CLEAR, FEW, ROUNDS, SLIGHT
from gaws_stream.gamlss import Fit

# What is tried for each kind of values by default, simplest first, and what else the settings may ask for.
CATALOGUE: dict[Support, tuple[str, ...]] = {
    "counts": ("negative-binomial", "poisson", "zero-inflated-negative-binomial"),
    "positive": ("log-normal", "gamma", "log-t", "bccg"),
    "zeros": ("zero-adjusted-gamma",),
    "real": ("normal", "t"),
}
EXTRAS: dict[Support, tuple[str, ...]] = {
    "counts": (),
    "positive": ("log-skew-t", "normal", "t", "skew-t"),
    "zeros": ("normal", "t", "skew-t"),
    "real": ("skew-t",),
}
# The catalogue is fitted to this many series of each kind, and to fewer where windows are long.
TRIAL_SERIES = 48
TRIAL_POINTS = 1 << 16
# The most smoothing keeps room for a season of a few percent in a fleet that has none.
SMOOTHING_RANGE = (1e-3, 2500.0)
# Residuals that pass the check are neither close to the differences of white noise nor to a random walk.
CORRELATION_RANGE = (-0.4, 0.9)


def choose_families(values: Floats, frame: Frame, settings: Method) -> tuple[Family, ...]:
    """One family for each support, in the order of SUPPORTS, from windows (n, T) that can be scored."""
    wanted = set(settings.distributions)
    counts = not wanted or bool(wanted & set(CATALOGUE["counts"]))
    scaled = rescale(values, counts, closed_steps(values, frame.axis, frame.periods))
    families = []
    for index, support in enumerate(SUPPORTS):
        names = tuple(name for name in CATALOGUE[support] + EXTRAS[support] if name in wanted) or CATALOGUE[support]
        if support == "counts" and not counts:
            names = ("normal",)
        rows = np.flatnonzero(scaled.support == index)
        trials = min(len(rows), TRIAL_SERIES, max(TRIAL_POINTS // frame.axis.length, 4))
        rows = rows[np.argsort(_swing(scaled.take(rows), frame), kind="stable")]
        chosen = scaled.take(rows[np.linspace(0, len(rows) - 1, trials).round().astype(int)])
        families.append(replace(_choose(support, names, chosen, frame, settings), series=len(rows)))
    return tuple(families)


def _swing(scaled: Scaled, frame: Frame) -> Floats:
    """The size of each series' shortest season. Trials are spread over it, so that a few seasonal ones have a say."""
    if not frame.periods:
        return np.zeros(len(scaled.values))
    values = steadied(scaled)
    centred = np.nan_to_num(values - mean(np.nan_to_num(values), ~np.isnan(values))[:, None])
    return np.linalg.norm(centred @ waves(frame.periods[0], 2, frame.axis).T, axis=1).round(6)


def _choose(support: Support, names: tuple[str, ...], scaled: Scaled, frame: Frame, settings: Method) -> Family:
    values = np.where(scaled.closed, np.nan, floored(scaled, frame.axis))
    schedules: dict[bool, Schedule] = {}

    def tried(family: Family) -> Fit:
        additive = is_additive(family.distribution)
        if additive not in schedules:
            schedules[additive] = own_schedule(scaled, family, frame)
        return fit_family(values, ~np.isnan(values), scaled, schedules[additive], family, frame, ROUNDS)

    smoothing = _smoothing(tried(Family(support, names[0], settings.terms)))
    plain = tuple(term for term in settings.terms if term != "seasonal-scale")
    candidates = [
        Family(support, name, terms, smoothing)
        for name in names
        for terms in dict.fromkeys([plain, settings.terms if frame.periods and name != "poisson" else plain])
    ]
    if not len(values):
        return candidates[0]
    fits = [tried(family) for family in candidates]
    aic = np.nan_to_num(np.array([each.aic for each in fits]).T, posinf=1e300)
    weights = special.softmax(-aic / 2, axis=1)
    plausible = (weights >= settings.alpha).sum(axis=0) >= min(settings.min_group, len(values) / len(candidates))
    shares = weights.mean(axis=0)
    best = int((shares + plausible).argmax())
    kept = tuple(
        (family_name(candidates[at]), round(float(shares[at]), 3)) for at in np.argsort(-shares) if plausible[at]
    )
    return replace(candidates[best], weights=kept, misfit=round(float(_misfits(values, scaled, fits[best]).mean()), 3))


def family_name(family: Family) -> str:
    return family.distribution + (" with a seasonal scale" if "seasonal-scale" in family.terms else "")


def _smoothing(fitted: Fit) -> tuple[tuple[str, float], ...]:
    """What all but a few series exceed: too little costs a flat series far less than too much costs a seasonal one.

    It is rounded to two digits, so that rounding errors in the fit do not reach the scores.
    """
    frozen = []
    for term, chosen in fitted.smoothing.items():
        known = chosen[np.isfinite(chosen)]
        value = np.clip(np.quantile(known, FEW, method="lower"), *SMOOTHING_RANGE) if len(known) else 1.0
        frozen.append((term, float(f"{value:.2g}")))
    return tuple(frozen)


def _misfits(values: Floats, scaled: Scaled, fitted: Fit) -> Mask:
    """Which series fail the residual check. One that hardly varies has nothing to check."""
    z = np.clip(fitted.residuals(0), -CLEAR, CLEAR)
    seen = ~np.isnan(z)
    # The worm plot may bend by chance, and slightly beyond that.
    normal = np.linspace(-2, 2, 7)
    worm, points = special.ndtr(normal), np.maximum(seen.sum(axis=1, keepdims=True), 1)
    error = np.sqrt(2 * np.pi * worm * (1 - worm) / points) * np.exp(normal**2 / 2)
    bent = np.abs(np.column_stack([quantile(z, share) for share in worm]) - normal) > CHANCE * error + SLIGHT
    memory = correlation(np.nan_to_num(z), seen)
    varied = quantile(values, 1 - FEW) - quantile(values, FEW) > CLEAR * least_noise(scaled)
    return varied & (bent.any(axis=1) | (memory < CORRELATION_RANGE[0]) | (memory > CORRELATION_RANGE[1]))
