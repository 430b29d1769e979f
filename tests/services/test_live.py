"""The scorers and the refit agent together send what a backtest does. Times count minutes after the history."""

import json
from datetime import datetime

import msgspec
import numpy as np
import pytest

from gaws_stream.wire.feedback import FeedbackRecord
from gaws_stream.wire.records import SCHEMA
from gaws_stream.wire.times import to_datetime
from gaws_stream.wire.topics import series_key
from tests.services.rig import Rig
from tests.support.fleets import ONE_FAMILY
from tests.support.minutes import PAST, PAST_END, backtested, by_the_minute, told
from tests.support.points import points_sent

LIVE = 200
SETTINGS = {"window": "3d", **ONE_FAMILY}


@pytest.fixture(scope="module")
def fleet():
    minutes = by_the_minute(16, LIVE, seed=4)
    live = minutes.values[:, PAST:]
    live[0, 20:40] *= 0.1
    live[1, 110:135] *= 4
    live[2, 100:130] = np.nan
    live[3, 150:] = live[3, 150]
    live[:, 170:] *= 0.3
    return minutes


def story(rig):
    events = map(json.loads, told(rig.events()))
    return [
        (key, how or event, (datetime.fromisoformat(at).timestamp() - PAST_END) / 60)
        for at, key, event, _, _, how, *_ in events
    ]


def warmed(fleet, partitions=2, **settings):
    rig = Rig(partitions, **SETTINGS | settings)
    rig.send(points_sent(fleet, slice(PAST)), fleet.fleet)
    rig.rest()
    return rig


def send(rig, fleet, first, last, rows=None):
    part = fleet if rows is None else fleet.take(rows)
    rig.send(points_sent(part, slice(PAST + first, PAST + last)), fleet.fleet)


@pytest.fixture(scope="module")
def expected(fleet):
    records = backtested(fleet, Rig(**SETTINGS).settings)
    assert {record.key for record in records} == {None, *fleet.keys[:4]}
    return told(json.loads(msgspec.json.encode(records)))


def test_history_beyond_one_window_is_replayed_as_a_backtest_is(fleet, expected):
    rig = Rig(3, **SETTINGS)
    rig.send(points_sent(fleet), fleet.fleet)
    rig.rest()
    assert told(rig.events()) == expected


@pytest.mark.parametrize(("partitions", "minutes", "crashes"), [(1, 1, 0), (3, 7, 0), (3, 5, 1), (2, 11, 2)])
def test_neither_pace_nor_partitions_nor_crashes_change_the_events(fleet, expected, partitions, minutes, crashes):
    rig, rng = warmed(fleet, partitions), np.random.default_rng(crashes)
    for first in range(0, LIVE, minutes):
        send(rig, fleet, first, first + minutes)
        if crashes and rng.random() < 0.3:
            rig.crash_in = int(rng.integers(12))
        if crashes and rng.random() < 0.1:
            rig.restart(**SETTINGS)
        for _ in range(2):
            rig.turn()
    rig.rest()
    assert told(rig.events()) == expected


def test_a_crash_at_any_write_of_a_review_changes_no_event(fleet, expected):
    before = warmed(fleet, 1)
    send(before, fleet, 0, 118)
    before.rest()
    for crash_in in range(0, 40, 3):
        rig = before.clone(**SETTINGS)
        send(rig, fleet, 118, LIVE)
        rig.crash_in = crash_in
        rig.rest()
        assert told(rig.events()) == expected


def test_a_late_key_is_not_silent_and_its_fault_is_told_when_its_points_come(fleet):
    rig, late, punctual = Rig(**SETTINGS), [0, 1, 3], range(4, len(fleet.keys))
    send(rig, fleet, -PAST, 0, punctual)
    send(rig, fleet, -PAST, -6, late)
    rig.rest()
    for minute in range(150):
        send(rig, fleet, minute, minute + 1, punctual)
        send(rig, fleet, minute - 6, minute - 5, late)
        for _ in range(6):
            rig.turn(0.45)
    assert story(rig) == [
        (fleet.keys[0], "opened", 22),
        (fleet.keys[0], "recovered", pytest.approx(72, abs=3)),
        (fleet.keys[1], "opened", 111),
    ]


def test_without_the_refit_agent_each_partition_goes_on_alone_and_nothing_is_told_twice(fleet):
    rig = warmed(fleet, 1)
    rig.refit_up = False
    send(rig, fleet, 0, 145)
    rig.rest()
    assert {key for key, *_ in story(rig)} == set(fleet.keys[:3])
    rig.refit_up = True
    rig.rest()
    send(rig, fleet, 145, LIVE)
    rig.rest()
    assert [key for key, event, _ in story(rig) if event == "opened"] == [*np.take(fleet.keys, [0, 2, 1, 3]), None]


def test_marking_a_series_normal_withdraws_its_incident_at_once(fleet):
    rig = warmed(fleet)
    send(rig, fleet, 0, 30)
    rig.rest()
    label = FeedbackRecord(SCHEMA, fleet.fleet, fleet.keys[0], "normal", to_datetime(PAST_END))
    rig.knowledge.take("gaws.feedback", series_key(fleet.fleet, fleet.keys[0]), msgspec.json.encode(label))
    rig.rest()
    send(rig, fleet, 30, 90)
    rig.rest()
    assert story(rig) == [(fleet.keys[0], "opened", 22), (fleet.keys[0], "withdrawn", 30)]


def test_a_pause_early_in_a_backfill_costs_one_review_and_changes_no_event(fleet, expected):
    rig = Rig(**SETTINGS)
    send(rig, fleet, -PAST, 180 - PAST)
    rig.rest()
    send(rig, fleet, 180 - PAST, 0)
    rig.rest()
    assert rig.knowledge.calls[fleet.fleet].number == 1
    send(rig, fleet, 0, LIVE)
    rig.rest()
    assert told(rig.events()) == expected


def test_history_that_comes_after_the_live_points_is_judged_at_once():
    minutes = by_the_minute(12, 30, seed=5)
    minutes.values[0, PAST - 600 :] *= 0.1
    rig = Rig(**SETTINGS)
    send(rig, minutes, -120, 30)
    rig.rest()
    assert story(rig) == []
    rig.send(points_sent(minutes, slice(PAST - 120)), minutes.fleet)
    rig.rest()
    assert story(rig) == [(minutes.keys[0], "opened", 30)]


def alike(series, live):
    minutes = by_the_minute(series, live)
    minutes.values[:] = np.random.default_rng(0).lognormal(5, 0.1, minutes.values.shape)
    return minutes


@pytest.mark.parametrize(("partitions", "minutes"), [(1, 330), (3, 13)])
def test_a_new_pod_far_above_its_peers_is_told_after_three_steps_as_in_a_backtest(partitions, minutes):
    pods = alike(16, 330)
    pods.values[0] *= 10
    pods.values[0, : PAST + 130] = np.nan
    rig = warmed(pods, partitions, min_severity="warning")
    for first in range(0, 330, minutes):
        send(rig, pods, first, first + minutes)
        rig.turn(2)
    rig.rest()
    assert story(rig) == [(pods.keys[0], "opened", 300)]
    assert told(rig.events()) == told(json.loads(msgspec.json.encode(backtested(pods, rig.settings))))


def test_a_fleet_without_history_is_followed_from_the_moment_that_its_scores_name():
    minutes = alike(12, 0)
    minutes.values[0, 24 * 60 + 30 :] *= 0.02
    rig = Rig(**SETTINGS)
    send(rig, minutes, -PAST, 60 - PAST)
    rig.rest()
    (ready_at,) = {datetime.fromisoformat(record["ready_at"]).timestamp() for record in rig.scores().values()}
    send(rig, minutes, 60 - PAST, 22 * 60 - PAST)
    rig.rest()
    send(rig, minutes, 22 * 60 - PAST, 25 * 60 - PAST)
    rig.rest()
    assert rig.knowledge.reviews_on(minutes.fleet, rig.settings.grid())[-1].review.start == ready_at
    assert [(key, event) for key, event, _ in story(rig)] == [(minutes.keys[0], "opened")]
