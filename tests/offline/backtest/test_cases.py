"""Cases that users of other detectors report, through the real detector. Times count steps from the backfill's end."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaws_stream.offline.backtest import Replay
from gaws_stream.offline.simulation import EVERYDAY, everyday_fleet, seasonal_fleet
from gaws_stream.offline.table_options import TableOptions
from gaws_stream.offline.tables import read_fleets
from gaws_stream.settings import Settings
from gaws_stream.wire.times import to_datetime
from tests.support.incidents import HOUR, LENGTH
from tests.support.requirements import shared

FLEET = None


class Run:
    """A replay's events by key, and the statuses that each key had."""

    def __init__(self, history, backfill=LENGTH, **options):
        chosen = Settings.model_validate({"window": LENGTH * HOUR, **options})
        self.origin = history.start + backfill * HOUR
        self.events, self.statuses = defaultdict(list), defaultdict(list)
        for self.last in Replay(history, chosen, backfill):
            for record in self.last.records():
                self.events[record.key].append(record)
            for row in self.last.scores.rows:
                self.statuses[row.key].append(row.status)
        self.events = dict(self.events)

    def story(self, key):
        return [record.resolution or record.event for record in self.events.get(key, []) if record.event != "updated"]

    def times(self, key, event):
        return [(record.at.timestamp() - self.origin) / HOUR for record in self.events[key] if record.event == event]

    def kinds(self, key):
        return {record.reasons[0].kind for record in self.events[key]}


def fleet(series, steps, **options):
    return seasonal_fleet(series, LENGTH + steps, **options)


def during(first, last=None):
    return slice(LENGTH + first, None if last is None else LENGTH + last)


@pytest.fixture(scope="module")
def mixed():
    history = fleet(30, 200, seed=2)
    names = ["twice", "lasting", "silent", "tiny", "huge", "nudged", "multiplied", "constant", "pinned"]
    history = replace(history, keys=(*names, *history.keys[len(names) :]))
    row = dict(zip(history.keys, history.values, strict=True))
    row["twice"][during(10, 18)] *= 0.1
    row["twice"][during(106, 114)] *= 0.1
    row["lasting"][during(5)] *= 3
    row["silent"][during(30, 60)] = np.nan
    row["tiny"][:], row["huge"][:] = row["twice"] * 1e-12, row["twice"] * 1e12
    row["nudged"][:] = row["multiplied"][:] = row["constant"][:] = 42.5
    row["nudged"][during(20)] *= 1.0001
    row["multiplied"][during(20)] *= 4
    row["pinned"][:] = np.minimum(np.random.default_rng(0).normal(100.2, 0.15, history.length), 100)
    return Run(history)


def test_a_second_outage_days_after_the_first_is_a_second_incident(mixed):
    assert mixed.story("twice") == ["opened", "recovered"] * 2
    assert mixed.times("twice", "opened") == pytest.approx([12, 108], abs=1)
    assert mixed.times("twice", "resolved") == pytest.approx([25, 121], abs=1)
    assert len({record.id for record in mixed.events["twice"]}) == 2


def test_a_lasting_change_is_one_incident_until_it_is_the_new_normal(mixed):
    assert mixed.story("lasting") == ["opened", "new_normal"]


def test_a_series_that_stops_sending_is_silent_until_it_sends_again(mixed):
    assert (mixed.story("silent"), mixed.kinds("silent")) == (["opened", "recovered"], {"silent"})
    assert 30 < mixed.times("silent", "opened")[0] <= 36
    assert 60 < mixed.times("silent", "resolved")[0] <= 73


@pytest.mark.parametrize("key", ["tiny", "huge"])
def test_units_do_not_change_the_incidents(mixed, key):
    assert [(each.event, each.at) for each in mixed.events[key]] == [
        (each.event, each.at) for each in mixed.events["twice"]
    ]


def test_a_flat_series_that_moves_several_times_over_opens_an_incident(mixed):
    assert mixed.story("multiplied") == ["opened", "new_normal"]


@pytest.mark.parametrize("key", ["nudged", "constant", "pinned"])
def test_a_flat_series_that_hardly_moves_is_scored_and_opens_nothing(mixed, key):
    assert (set(mixed.statuses[key]), mixed.story(key)) == ({"scored"}, [])


def test_the_other_series_and_the_fleet_stay_quiet(mixed):
    assert set(mixed.events) == {"twice", "lasting", "silent", "tiny", "huge", "multiplied"}


def test_zeros_and_negative_values_are_judged_like_any_others():
    history = fleet(12, 20, seed=3)
    history.values[0] = 0
    history.values[1:] -= history.values[1:].mean(axis=1, keepdims=True)
    history.values[2, during(3)] -= 6 * history.values[2].std()
    run = Run(history)
    assert set(run.statuses[history.keys[0]]) == {"scored"}
    assert {key: run.story(key) for key in run.events} == {history.keys[2]: ["opened"]}


def test_a_holiday_is_one_incident_of_the_fleet_and_none_of_its_series():
    history = fleet(30, 56, seed=4)
    history.values[:, during(4, 28)] *= np.random.default_rng(0).uniform(0.35, 0.5, (30, 1))
    run = Run(history)
    assert {key: run.story(key) for key in run.events} == {FLEET: ["opened", "recovered"]}
    assert (run.events[FLEET][0].scope, run.kinds(FLEET)) == ("fleet", {"level"})


@pytest.mark.parametrize("timezone", ["Europe/Berlin", "UTC"])
def test_a_clock_change_opens_nothing_for_single_series_even_in_the_wrong_zone(timezone):
    change = int(datetime(2026, 3, 29, 1, tzinfo=UTC).timestamp())
    history = fleet(30, 41, seed=5, end=change + 41 * HOUR)
    # The hour that the clock skips leaves the data, so that all later habits come an hour sooner.
    history = replace(history, values=np.delete(history.values, LENGTH, axis=1), end=history.end - HOUR)
    assert set(Run(history, timezone=timezone).events) <= {FLEET}


def test_a_day_without_publishing_is_one_silence_of_the_fleet_and_no_new_warm_up():
    history = fleet(30, 50, seed=6)
    history.values[:, during(4, 28)] = np.nan
    run = Run(history)
    assert {key: run.story(key) for key in run.events} == {FLEET: ["opened", "recovered"]}
    assert run.kinds(FLEET) == {"silent"}
    assert {status for statuses in run.statuses.values() for status in statuses} == {"scored"}


@pytest.mark.parametrize("series", [1, 2, 5])
def test_in_a_tiny_fleet_a_series_is_judged_against_its_own_past(series):
    history = fleet(series, 24, seed=7)
    history.values[0, during(4, 12)] *= 0.1
    run = Run(history)
    assert {key: run.story(key) for key in run.events} == {history.keys[0]: ["opened", "recovered"]}


def test_a_series_near_zero_does_not_make_five_noisy_ones_a_fleet_that_moves():
    history = fleet(6, 72, seed=11, noise=0.4)
    history.values[0] = np.random.default_rng(0).random(history.length) < 0.15
    assert FLEET not in Run(history, min_severity="warning").events


def test_two_rare_events_a_week_apart_are_no_timetable():
    history = everyday_fleet("rare-errors", 12, 16, seed=2).windows
    history.values[0] = 0
    history.values[0, [60, 60 + 168, 350]] = 1
    assert history.keys[0] not in Run(history, 336, window="14d", min_severity="warning").events


def test_disks_that_tick_up_about_once_a_week_open_nothing():
    history = everyday_fleet("disks", 24, 21).windows
    history.values[:] = (np.arange(20, 44)[:, None] + np.arange(504) / np.linspace(150, 200, 24)[:, None]).round()
    assert Run(history, 336, window="14d", min_severity="warning").events == {}


def test_rare_errors_do_not_move_as_a_fleet():
    history = everyday_fleet("rare-errors", 80, 17, seed=13).windows
    assert FLEET not in Run(history, 336, window="14d", min_severity="warning").events


def test_a_failed_rack_has_incidents_that_the_next_rebuild_does_not_explain_away():
    history = fleet(120, 30, seed=8)
    history.values[:6, during(2)] *= 0.1
    run = Run(history)
    assert {key: run.story(key) for key in run.events} == {key: ["opened"] for key in history.keys[:6]}
    assert all(row.anomalous for row in run.last.scores.rows[:6])


def test_sparse_series_are_scored_or_too_sparse_and_open_no_flood():
    stops = read_fleets(shared("data/bus_stops.csv"), TableOptions(), Settings())[0].history()
    values = stops.values[::17, : LENGTH + 24].copy()
    values[:20][values[:20] == 0] = np.nan
    run = Run(replace(stops, keys=stops.keys[::17], values=values, end=stops.start + values.shape[1] * HOUR))
    assert {statuses[-1] for statuses in run.statuses.values()} == {"scored", "too_sparse"}
    assert len(run.events) <= 2


def test_a_key_that_leaves_its_window_is_resolved_as_gone():
    history = seasonal_fleet(8, 70, seed=9)
    history.values[0, 34:] = np.nan
    run = Run(history, backfill=32, window="32h")
    assert run.story(history.keys[0]) == ["opened", "gone"]
    assert run.events[history.keys[0]][-1].evidence.observed == []


def test_maintenance_is_muted_and_teaches_the_model_nothing():
    history = fleet(20, 24, seed=10)
    mute = {
        "keys": "web-0*",
        "start": to_datetime(history.end - 22 * HOUR),
        "end": to_datetime(history.end - 12 * HOUR),
    }
    calm = Run(history, mutes=[mute])
    history.values[[0, 1, 2, 15], during(2, 12)] *= 0.1
    assert set(Run(history, mutes=[mute]).events) == {history.keys[15]}
    history.values[15] = fleet(20, 24, seed=10).values[15]
    assert Run(history, mutes=[mute]).last.review.id == calm.last.review.id


@pytest.mark.parametrize("kind", ["error-ratios", "rare-errors", "new-pod"])
def test_an_everyday_fleet_tells_its_fault_and_little_else(kind):
    made = everyday_fleet(kind, 24, 10, seed=1, faulty_for=30 * HOUR)
    run, (faulty,) = Run(made.windows, 7 * 24, window="7d", min_severity="warning"), made.labels
    critical = {key for key, events in run.events.items() if any(each.severity == "critical" for each in events)}
    assert critical == {faulty}
    assert run.times(faulty, "opened")[0] <= 3 * 24 - 30 + 12
    assert len(run.events) <= 4


def test_the_spikes_of_households_page_nobody_but_a_trebled_use_does():
    made = everyday_fleet("households", 24, 10, seed=1, faulty_for=30 * HOUR)
    assert set(Run(made.windows, 7 * 24, window="7d").events) == set(made.labels)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(EVERYDAY)),
    st.sampled_from([1, 100]) | st.floats(-1e12, 1e12),
    st.sampled_from([0, 0.02, 50]),
    st.integers(3, 20),
)
def test_a_series_that_never_changes_opens_nothing_whatever_its_fleet_does(kind, constant, factor, steps):
    history = everyday_fleet(kind, 14, 4, seed=steps).windows
    history.values[:, -steps:] *= factor
    history.values[:2] = [[0], [constant]]
    assert not set(Run(history, 3 * 24, window="3d", min_severity="warning").events) & set(history.keys[:2])
