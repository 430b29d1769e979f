"""Dull series are normal, and their faults are not."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaws_stream.detector import build, describe, refresh, score
from gaws_stream.offline.simulation import EVERYDAY, everyday_fleet
from tests.detector.fleets import HOUR, flagged, fleet_of, hosts, judge, scaled, time_of, told

FIRST_REASONS = {
    "shops": ("level", "down"),
    "error-ratios": ("level", "up"),
    "autoscaled": ("silent", None),
    "disks": ("trend", "up"),
    "nightly-jobs": ("season", "down"),
    "rare-errors": ("level", "up"),
    "new-pod": ("level", "up"),
    "idle-counters": ("level", "down"),
    "offices": ("level", "down"),
    "households": ("level", "up"),
}
# From Thursday 10:00.
FAULTY_FOR = 86 * HOUR


def pods(**options):
    return everyday_fleet("new-pod", days=7, **options).windows


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(EVERYDAY)))
def test_only_the_fault_is_flagged_in_any_units(seed, kind):
    series, days, step = ((32, 21, HOUR), (48, 14, HOUR), (24, 14, HOUR // 2))[seed % 3]
    windows = everyday_fleet(kind, series, days, step=step, seed=seed, faulty_for=FAULTY_FOR).windows
    rows = judge(windows)
    assert flagged(rows) == {0}
    assert told(rows[0])[0] == FIRST_REASONS[kind]
    other = judge(replace(windows, values=windows.values * (1 / 60, 1024, 3.6e-7, 2.54)[seed % 4]))
    assert [told(row) for row in other] == [told(row) for row in rows]
    assert [row.log10_score for row in other] == pytest.approx([row.log10_score for row in rows], abs=0.02)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(EVERYDAY)),
    st.lists(st.sampled_from([0, 1, 100]) | st.floats(-1e12, 1e12), min_size=2, max_size=2),
    st.sampled_from([0, 0.02, 1, 50]),
    st.integers(3, 60),
)
def test_a_series_that_never_changes_is_never_anomalous_whatever_its_fleet_does(kind, constants, factor, steps):
    fleet = scaled(everyday_fleet(kind, 14, 5, seed=steps).windows, slice(None), slice(-steps, None), factor)
    fleet.values[:2] = np.array(constants)[:, None]
    fleet.values[1, :-steps] = np.nan
    assert not flagged(judge(fleet)) & {0, 1}


def test_takings_in_tens_are_measurements_that_a_family_fits():
    windows = hosts(20, noise=0.05)
    snapshot = build(replace(windows, values=(windows.values / 2).round(-1)))
    assert ([family.support for family in snapshot.families if family.series], snapshot.warnings) == (["positive"], ())


def test_a_new_series_may_start_low_but_not_far_above_a_shared_level_before_it_has_a_past():
    windows = pods(faulty_for=4 * HOUR)
    windows.values[1] /= 10
    rows = judge(windows)
    assert flagged(rows) == {0}
    assert [(row.status, row.ready_at is None) for row in rows[:3]] == [("scored", True)] + [("warming_up", False)] * 2
    (reason,) = rows[0].reasons
    assert (reason.since, reason.effect) == (time_of(windows, windows.length - 4), pytest.approx(7, rel=0.25))


def test_a_level_is_no_evidence_where_the_fleets_levels_differ():
    windows = pods(faulty_for=60 * HOUR)
    sizes = np.random.default_rng(0).lognormal(0, 0.5, (40, 1))
    assert flagged(judge(windows)) == {0}
    assert not flagged(judge(replace(windows, values=windows.values * sizes)))


def test_a_level_of_enough_series_is_a_group():
    windows = scaled(pods(), slice(-12, None), slice(None), 8)
    snapshot = build(windows)
    assert not flagged(score(windows, snapshot).rows)
    assert "times the fleet's level" in "\n".join(describe(snapshot))


def test_a_fleet_that_grows_as_one_still_shares_its_level():
    windows = pods()
    grown = fleet_of(windows.values * 10, windows)
    assert not flagged(score(grown, refresh(build(windows), grown)).rows)


def test_a_snapshot_from_before_the_level_was_a_block_judges_all_else():
    windows = scaled(pods(faulty_for=60 * HOUR), 9, slice(-20, None), 0.3)
    snapshot = build(windows)
    older = replace(snapshot, members=tuple(replace(each, level=None) for each in snapshot.members if each.normal))
    assert flagged(score(windows, older).rows) == {9}
    assert describe(older)


@pytest.mark.parametrize("kind", ["disks", "households"])
def test_rounding_and_habits_of_each_series_own_are_no_odd_shapes(kind):
    assert sum(len(flagged(judge(everyday_fleet(kind, 50, 14, seed=seed).windows))) for seed in range(4)) <= 1
