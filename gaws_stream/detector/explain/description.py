"""A snapshot in plain words."""

import numpy as np

from gaws_stream.detector.baseline import family_name
from gaws_stream.detector.explain.wording import cycle, share, span
from gaws_stream.detector.features import SIZES
from gaws_stream.detector.features.blocks import ALL, BLOCKS, CHANGES, SPIKE
from gaws_stream.detector.method import DAY
from gaws_stream.detector.snapshot import Family, Member, Snapshot
from gaws_stream.detector.yardsticks import CEILING, GRACE, MARKED, SLIGHT

VALUES = {"counts": "counts", "positive": "positive values", "zeros": "values with many zeros", "real": "signed values"}


def describe(snapshot: Snapshot) -> list[str]:
    """The families, the groups, Ma, feedback and residual checks, one line each."""
    seasons = " and ".join(map(cycle, snapshot.periods)) or "none yet"
    lines = [
        f"Built from {snapshot.scored:,} of {snapshot.population:,} series over {span(snapshot.span * snapshot.step)}. "
        f"Seasons: {seasons}."
    ]
    lines += [_family(family) for family in snapshot.families if family.series]
    if snapshot.watch:
        settings = snapshot.settings
        where = f" in the last {span(settings.within)}" if settings.within else ""
        lines.append(
            f"Watching for {settings.watch}{where}, which about {snapshot.watch.share:.0%} of the series show. "
            f"A score below {snapshot.watch.threshold:.2g} is flagged, for a precision of {settings.precision:.0%}."
        )
    lines += [_member(member, snapshot.periods) for member in snapshot.members]
    lines += _habits(snapshot)
    return lines + [f"Warning: {warning}." for warning in snapshot.warnings]


def warnings_of(families: tuple[Family, ...]) -> tuple[str, ...]:
    """Of the families that a tenth of the fleet has, and that most of those series do not fit."""
    total = sum(family.series for family in families)
    return tuple(
        f"no family fits the {VALUES[family.support]} well: under the best, {family.distribution}, {family.misfit:.0%} "
        "of the series fail the residual check, so scores are rough and small changes may be missed"
        for family in families
        if 2 * family.misfit > 1 and 10 * family.series >= total
    )


def _family(family: Family) -> str:
    weights = ", ".join(f"{name} {weight:.2f}" for name, weight in family.weights)
    return (
        f"Family for {VALUES[family.support]} ({family.series:,} series): {family_name(family)}. "
        f"{1 - family.misfit:.0%} pass the residual check. Akaike weights: {weights}."
    )


def _member(member: Member, periods: tuple[int, ...]) -> str:
    if member.origin == "group":
        return f"Group {member.group} ({member.size:,} series): {_group(member, periods)}."
    like = f"like group {member.group}"
    if len(member.differs) >= len(BLOCKS):
        like = "only series almost exactly like it"
    elif member.differs or member.excused:
        like += f" but for: {', '.join(member.excused + member.differs)}"
    if member.origin == "pruned":
        return f"Anomalous, in Ma ({member.size:,} series): {like}."
    return f"{member.key} was marked {member.origin}, and is in {'M0' if member.normal else 'Ma'}: {like}."


def _group(group: Member, periods: tuple[int, ...]) -> str:
    if group.scale.max() >= CEILING:
        return "too few to compare, so each is judged against its own past"
    traits = []
    for name, period in zip(("short season", "long season"), periods, strict=False):
        angles = 2 * np.pi * np.outer([1, 1, 2, 2], np.arange(24) / 24) + np.array([[0], [1], [0], [1]]) * np.pi / 2
        curve = group.centre[ALL.columns(name)] @ np.sin(angles)
        if np.ptp(curve) > SLIGHT:
            peak = f", highest near {curve.argmax():02}:00" if period == DAY else ""
            traits.append(f"a {cycle(period)} swing of ±{np.ptp(curve) / 2:.0%}{peak}")
    traits = traits or ["no marked season"]
    traits.append(f"noise of {np.exp(group.centre[ALL.columns('scale')][0]):.0%}")
    memory, skew = np.tanh(group.centre[ALL.columns("autocorrelation")][0]), group.centre[ALL.columns("skew")][0]
    if not -SLIGHT < memory < MARKED:
        traits.append("slow swings" if memory > 0 else "jumps to and fro")
    if abs(skew) > MARKED:
        traits.append(f"strays {'upwards' if skew > 0 else 'downwards'}")
    if group.level and abs(group.level[0]) > MARKED:
        traits.append(f"{share(np.exp(group.level[0]))} the fleet's level")
    return "; ".join(traits)


def _habits(snapshot: Snapshot) -> list[str]:
    usual = []
    for index, (block, common) in enumerate(zip(CHANGES, snapshot.habits.common, strict=True)):
        size = SIZES[common >= 1].max(initial=0) * GRACE
        if size > MARKED:
            usual.append(block.name + (f" (by a factor of up to {np.exp(size):.2g})" if index <= SPIKE else ""))
    return [f"Changes so common that they are normal here: {', '.join(usual)}."] if usual else []
