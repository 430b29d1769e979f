"""Points that come as they are measured, every 10 s, after ten minutes of history."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from gaws_stream.detector import Method, Windows, build, score
from gaws_stream.services.scorer import intray
from gaws_stream.wire.exchange import Routed
from gaws_stream.wire.topics import Topic
from tests.services.rig import Rig
from tests.support.fleets import ONE_FAMILY
from tests.support.points import points_sent

EVERY, PAST, LIVE, BEGINS = 10, 60, 130, 1_800_000_000
HOSTS = tuple(f"host-{number}" for number in range(10))


class Scraped(Rig):
    def __init__(self, noise=0.03):
        super().__init__(wall=BEGINS, step="10s", window="10m", **ONE_FAMILY)
        values = np.random.default_rng(0).lognormal(5, noise, (len(HOSTS), PAST + LIVE)).round(2)
        self.fleet, self.sent = Windows("fleet", HOSTS, values, BEGINS + LIVE * EVERY, EVERY), 0
        self.router_up = True
        self.pass_on()
        self.run(2)

    def pass_on(self, hosts=None):
        """All that has been measured since the last call. Some `hosts` are sent ahead, and again with the rest."""
        stop = PAST + int(self.wall - BEGINS) // EVERY
        self.send(points_sent(self.fleet.take(hosts or range(len(HOSTS))), slice(self.sent, stop)))
        self.sent = self.sent if hosts else stop

    def run(self, scrapes, *, sending=True):
        for _ in range(scrapes):
            for _ in range(EVERY):
                if self.router_up:
                    self._publish(("routed",), Routed(self.wall, {"metrics/0": self.wall}))
                self.turn()
            if sending and self.router_up:
                self.pass_on()

    def written(self, kind):
        documents = self.topics[Topic.SNAPSHOTS] + self.topics[Topic.WINDOWS]
        return Counter(json.loads(key)[0][0] for key, _ in documents)[kind]

    def story(self):
        return [(event["key"], event["event"], event["reasons"][0]["kind"]) for event in self.events()]


def test_the_pause_between_scrapes_starts_no_rebuild_but_the_end_of_them_does():
    rig = Scraped()
    model, snapshots = rig.knowledge.snapshots["fleet"].snapshot.model, rig.written("snapshot")
    rig.run(30)
    latest = rig.knowledge.snapshots["fleet"].snapshot
    assert (latest.model, rig.written("snapshot") - snapshots) == (model, pytest.approx(5, abs=1))
    assert rig.wall - latest.end <= 80
    rig.run(8, sending=False)
    windows = replace(rig.fleet, values=rig.fleet.values[:, rig.sent - PAST : rig.sent], end=BEGINS + 32 * EVERY)
    expected = score(windows, build(windows, settings=Method(distributions=("log-normal",))))
    assert {(record["snapshot"], record["stale"]) for record in rig.scores().values()} == {(expected.snapshot, False)}


def test_among_many_fleets_ticks_are_worked_through_in_threes_and_give_the_same_events(monkeypatch):
    def run():
        rig = Scraped()
        rig.fleet.values[0, PAST + 11 :] *= 0.1
        rig.fleet.values[1, PAST + 15 :] = np.nan
        before = rig.written("moves")
        rig.run(36)
        return [(event["key"], event["event"], event["at"]) for event in rig.events()], rig.written("moves") - before

    events, moves = run()
    monkeypatch.setattr(intray, "VISITS_A_SECOND", 1 / 25)
    assert [key for key, *_ in events] == list(HOSTS[:2])
    same, fewer = run()
    assert same == events
    assert fewer < 0.75 * moves


@pytest.mark.parametrize("visits", [intray.VISITS_A_SECOND, 1 / 25])
def test_a_fleet_that_stops_sending_is_silent(visits, monkeypatch):
    monkeypatch.setattr(intray, "VISITS_A_SECOND", visits)
    rig = Scraped()
    rig.run(12, sending=False)
    assert rig.story() == [(None, "opened", "silent")]


@pytest.mark.parametrize(("noise", "ending"), [(0.03, "it stops"), (0.03, "all stop"), (0, "it stops")])
def test_a_late_key_is_not_scored_as_silent_while_its_points_are_on_their_way(noise, ending):
    rig, late, behind = Scraped(noise), len(HOSTS) - 1, 7

    def flagged(scrapes):
        seen = len(rig.topics[Topic.SCORES])
        for _ in range(scrapes):
            rig.run(1, sending=False)
            now = PAST + int(rig.wall - BEGINS) // EVERY
            rig.send(points_sent(rig.fleet.take(range(late)), slice(now - 1, now)))
            rig.send(points_sent(rig.fleet.take([late]), slice(now - behind - 1, now - behind)))
        return {json.loads(value)["key"] for _, value in rig.topics[Topic.SCORES][seen:] if b'"silent"' in value}

    flagged(12)
    assert flagged(60) == set()
    assert rig.knowledge.snapshots["fleet"].snapshot.end >= BEGINS + 590
    if ending == "it stops":
        rig.fleet.values[late, PAST + 67 :] = np.nan
        assert flagged(18) == {HOSTS[late]}
    else:
        rig.run(10, sending=False)
        assert rig.scores()[HOSTS[late]]["reasons"][0]["kind"] == "silent"


def test_a_refit_agent_that_is_slow_to_close_ticks_makes_no_fleet_silent():
    rig = Scraped()
    rig.planners.with_news = lambda wall, steady: ([], wall)
    rig.run(30)
    assert rig.story() == []
    assert rig.partitions[0].fleets["fleet"].behind(rig.now()) == pytest.approx(270, abs=30)


def test_neither_a_router_that_is_down_nor_its_uneven_catching_up_is_anybodys_silence():
    rig = Scraped()
    rig.fleet.values[0, PAST + 10 :] *= 0.1
    rig.router_up = False
    rig.run(20)
    rig.pass_on(hosts=[1, 2, 3])
    rig.run(3)
    assert rig.story() == []
    rig.router_up = True
    rig.pass_on()
    rig.run(3)
    assert rig.story() == [(HOSTS[0], "opened", "level")]


def test_scores_are_stale_while_a_partition_is_far_behind():
    rig = Scraped()
    rig.now = lambda: replace(Rig.now(rig), behind=200)
    rig.run(7)
    assert {record["stale"] for record in rig.scores().values()} == {True}
    del rig.now
    rig.run(2)
    assert {record["stale"] for record in rig.scores().values()} == {False}


@pytest.mark.parametrize(("factor", "kind", "scrapes"), [(0.1, "level", 5), (np.nan, "silent", 13)])
def test_a_constant_fleet_is_left_alone_until_a_key_changes_or_stops(factor, kind, scrapes):
    rig = Scraped(noise=0)
    rig.fleet.values[0, PAST + 30 :] *= factor
    rig.run(4)
    before = len(rig.topics[Topic.SCORES]), len(rig.topics[Topic.WINDOWS])
    rig.run(24)
    assert (len(rig.topics[Topic.SCORES]), len(rig.topics[Topic.WINDOWS])) == before
    rig.run(scrapes)
    assert rig.story() == [(HOSTS[0], "opened", kind)]


def test_a_constant_fleet_is_still_scored_every_ten_minutes():
    rig = Scraped(noise=0)
    rig.run(62)
    assert rig.knowledge.snapshots["fleet"].snapshot.end >= BEGINS + 590
    assert rig.story() == []
