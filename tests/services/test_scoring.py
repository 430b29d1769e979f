"""The scorer and the refit agent together give what the two pure functions give."""

from collections import deque

import numpy as np
import pytest
from structlog.testing import ReturnLogger

from gaws_stream.detector import Method, build, score
from gaws_stream.detector.reviewing import review_windows
from gaws_stream.offline.simulation import plant, seasonal_fleet
from gaws_stream.services.scorer import fleet, judge, neighbours
from gaws_stream.streaming.live import tracker
from gaws_stream.wire.topics import Topic
from tests.services.rig import Rig
from tests.support.fleets import ONE_FAMILY
from tests.support.points import points_in

WEEK = {"window": "7d", **ONE_FAMILY}


@pytest.fixture(scope="module")
def outage():
    clean = seasonal_fleet(20, 168, seed=5)
    return plant(clean, clean.keys[3], "outage", clean.end - 5 * 3600)


@pytest.mark.parametrize("partitions", [1, 5])
def test_a_fleet_larger_than_the_sample_is_scored_as_its_file_is(partitions):
    windows = seasonal_fleet(120, 168, seed=2)
    rig = Rig(partitions, sample_size=50, **WEEK)
    rig.send(points_in(windows), windows.fleet)
    rig.rest()
    expected = score(windows, build(windows, settings=Method(sample_size=50, distributions=("log-normal",))))
    actual = rig.scores()
    assert {record["snapshot"] for record in actual.values()} == {expected.snapshot}
    np.testing.assert_allclose(
        [actual[row.key]["log10_score"] for row in expected.rows], [row.log10_score for row in expected.rows], atol=1e-3
    )


def test_a_crash_at_any_write_neither_loses_an_incident_nor_gives_it_a_second_id(outage):
    before = Rig(1, **WEEK)
    before.send(points_in(outage, slice(-5)))
    before.rest()
    assert before.events("series") == []
    repeated = False
    for crash_in in range(6):
        rig = before.clone(**WEEK)
        rig.send(points_in(outage, slice(-5, None)))
        while not any(len(told.moves) for told in rig.knowledge.moves.values()):
            rig.turn()
        rig.crash_in = crash_in
        rig.rest()
        events = rig.events("series")
        assert {(event["key"], event["event"]) for event in events} == {(outage.keys[3], "opened")}
        assert len({event["id"] for event in events}) == 1
        repeated |= len(events) > 1
    assert repeated, "no crash fell between sending an event and striking it out"


def test_a_partition_that_is_behind_does_not_score_steps_that_it_has_yet_to_read(outage):
    rig = Rig(**WEEK)
    rig.send(points_in(outage, slice(-6)))
    rig.rest()
    rig.current = False
    rig.partitions[0].inbox = deque(maxlen=0)
    rig.send(points_in(outage, slice(-6, None)))
    for _ in range(100):
        rig.turn()
    behind = rig.partitions[0].fleets["fleet"].buffer
    assert rig.knowledge.clocks["fleet"].clock.end > behind.end == outage.end // 3600 - 6
    assert not any(event["key"] in behind.rows for event in rig.events("series"))


def test_a_fleet_whose_scoring_throws_does_not_stop_the_others(outage, monkeypatch):
    def score_unless_bad(windows, *rest):
        return 1 / 0 if windows.fleet == "bad" else score(windows, *rest)

    monkeypatch.setattr(neighbours, "score", score_unless_bad)
    monkeypatch.setattr(judge, "log", ReturnLogger())
    monkeypatch.setattr(
        tracker, "review_windows", lambda w, *rest: 1 / 0 if w.fleet == "bad" else review_windows(w, *rest)
    )
    monkeypatch.setattr(fleet, "log", ReturnLogger())
    rig = Rig(**WEEK)
    rig.may_fail = True
    rig.send(points_in(outage), "bad")
    rig.send(points_in(outage), "good")
    rig.rest()
    assert len(rig.topics[Topic.SCORES]) == len(outage.keys)
    assert {(event["fleet"], event["key"]) for event in rig.events("series")} == {("good", outage.keys[3])}
