"""Today's code takes over from the release. Only what a user can see is looked at: records, commands and pages."""

import json
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from gaws_stream.offline.simulation import seasonal_fleet
from tests.support.command import GAWS, records
from tests.support.fleets import ONE_FAMILY, write_wide
from tests.support.kafka.stream import PATIENCE, eventually
from tests.support.receivers import RealAlertmanager
from tests.support.release import install_release

SETTINGS = {"window": "7d", **ONE_FAMILY}
BRISK = {"idle_after": 0.5, "checkpoint_every": 0}
SERVICES = "router", "scorer", "refit", "console"
# In hours: the end of the backfill, the upgrade, and the end of the input.
BACKFILL, UPGRADE, END = 168, 176, 192
FREE, PINNED, MOVED = "free", "pinned", "moved"
LASTING, SILENT, ENDING, OVER, LATER, EXCUSED = (f"web-0{number}" for number in range(1, 7))

OPEN, CLOSED = ["opened"], ["opened", "resolved"]
AT_UPGRADE = {
    **{(fleet, key): OPEN for fleet in (FREE, PINNED) for key in (LASTING, SILENT, ENDING)},
    **{(fleet, OVER): CLOSED for fleet in (FREE, PINNED)},
    (PINNED, EXCUSED): CLOSED,
    (MOVED, None): OPEN,
}
AT_END = AT_UPGRADE | {
    (fleet, key): life for fleet in (FREE, PINNED) for key, life in ((ENDING, CLOSED), (LATER, OPEN))
}


def make_fleets():
    fleets = {name: seasonal_fleet(30, END, seed=seed) for seed, name in enumerate((FREE, PINNED, MOVED), 1)}
    faults = {
        LASTING: (BACKFILL - 4, END, 0.1),
        SILENT: (BACKFILL - 4, END, np.nan),
        ENDING: (BACKFILL - 2, UPGRADE, 0.1),
        OVER: (BACKFILL - 5, BACKFILL, 0.1),
        LATER: (UPGRADE + 4, END, 0.1),
    }
    for name in (FREE, PINNED):
        for key, (start, end, factor) in faults.items():
            fleets[name].values[fleets[name].keys.index(key), start:end] *= factor
    fleets[PINNED].values[fleets[PINNED].keys.index(EXCUSED), BACKFILL - 12 :] *= 3
    fleets[MOVED].values[:, BACKFILL - 2 :] *= 0.2
    return fleets


def stop(services):
    assert {service.stop() for service in services} == {0}


class Deployment:
    def __init__(self, stream, alertmanager, release):
        self.stream, self.alertmanager, self.release = stream, alertmanager, release
        self.fleets, self.hour, self.running = make_fleets(), 0, {}

    def start(self, program, *names, **settings):
        started = {name: self.stream.start(name, program=program, **settings) for name in names or SERVICES}
        for service in started.values():
            service.address()
        self.running |= started

    def stop(self):
        stop(self.running.values())

    def send_until(self, hour):
        points = [
            {"metric": name, "key": key, "ts": fleet.start + column * fleet.step, "value": value}
            for column in range(self.hour, hour)
            for name, fleet in self.fleets.items()
            for key, value in zip(fleet.keys, fleet.values[:, column].tolist(), strict=True)
            if not np.isnan(value)
        ]
        self.stream.send([points[at : at + 1000] for at in range(0, len(points), 1000)])
        self.hour = hour

    def advance_to(self, hour):
        self.send_until(hour)
        eventually(self._is_scored)

    def _is_scored(self):
        for name, fleet in self.fleets.items():
            scores = [score for score in self.stream.scores(name).values() if score["snapshot"]]
            ends = [datetime.fromisoformat(score["window_end"]).timestamp() for score in scores]
            assert ends == [fleet.start + self.hour * fleet.step] * len(fleet.keys), name

    def ranked(self, name):
        fleet = self.fleets[name]
        sent = replace(fleet, values=fleet.values[:, : self.hour], end=fleet.start + self.hour * fleet.step)
        return records("rank", write_wide(sent, self.stream.folder / f"{name}.csv"), **SETTINGS)

    def model(self, program=GAWS):
        listed = self.stream.gaws("snapshots", "list", PINNED, "--json", program=program).stdout.splitlines()
        return next((row["model"], row["pinned"]) for row in map(json.loads, listed) if row["current"])

    def has_told(self, lives):
        """One incident for each of these subjects and none for any other, and one page for each of its turns."""
        told, ids, paged = defaultdict(list), defaultdict(set), defaultdict(list)
        for event in self.stream.events():
            subject = event["fleet"], event["key"]
            ids[subject].add(event["id"])
            # Delivery is at least once: the very same event may come again.
            if event["event"] != "updated" and (turn := (event["event"], event["at"])) not in told[subject]:
                told[subject].append(turn)
        assert {subject: [name for name, _ in turns] for subject, turns in told.items()} == lives
        assert all(len(found) == 1 for found in ids.values()), ids
        for alert in self.alertmanager.notifications():
            paged[alert["labels"]["fleet"], alert["labels"].get("key")].append(alert["status"])
        assert paged == {subject: ["firing", "resolved"][: len(life)] for subject, life in lives.items()}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return install_release(tmp_path_factory.mktemp("release"))


@pytest.fixture
def backfilled(stream, release, tmp_path):
    """The release, once it has told what a backfill holds, and before it has seen a step go by."""
    with RealAlertmanager(tmp_path) as alertmanager:
        stream.settings |= SETTINGS | BRISK | {"partitions": 2, "alertmanager_url": alertmanager.url}
        deployment = Deployment(stream, alertmanager, release)
        stream.gaws("topics", "create", program=release)
        deployment.start(release)
        deployment.advance_to(BACKFILL)
        eventually(lambda: alertmanager.paged(EXCUSED) == alertmanager.paged(OVER) == ["firing"])
        yield deployment


@pytest.fixture
def released(backfilled, stream, release):
    """The release at work, with windows, snapshots, feedback, a pin, and incidents that are open and over."""
    stream.gaws("feedback", PINNED, EXCUSED, "normal", program=release)
    eventually(lambda: not stream.scores(PINNED)[EXCUSED]["anomalous"])
    stream.gaws("snapshots", "pin", PINNED, program=release)
    backfilled.advance_to(UPGRADE)
    eventually(lambda: backfilled.has_told(AT_UPGRADE))
    return backfilled


def on_its_data_folder_and_again_after_a_rollback(deployment):
    """The release cannot read today's points. Its scorer says so and stops, having harmed nothing."""
    deployment.stop()
    deployment.start(GAWS)
    deployment.advance_to(deployment.hour + 1)
    deployment.stop()

    deployment.start(deployment.release, "router", "refit", "console")
    scorer = deployment.stream.start("scorer", program=deployment.release)
    deployment.send_until(deployment.hour + 1)
    assert scorer.process.wait(PATIENCE) == 1
    assert "upgrade gaws-stream" in scorer.log.read_text()
    del deployment.running["scorer"]
    deployment.stop()
    deployment.start(GAWS)


def on_an_empty_folder_after_a_crash(deployment):
    for service in deployment.running.values():
        service.kill()
    deployment.start(GAWS, data_dir=deployment.stream.folder / "empty")


def beside_it(deployment):
    """Each scorer holds a partition, and hears the refit agent of the other's version."""
    old = dict(deployment.running)
    deployment.start(GAWS, "router", "scorer", "console")
    deployment.advance_to(deployment.hour + 1)
    assert all(scorer.metric("gaws_keys") for scorer in (old["scorer"], deployment.running["scorer"]))
    deployment.start(GAWS, "refit")
    deployment.advance_to(deployment.hour + 1)
    stop(old.values())


@pytest.mark.parametrize(
    "upgrade", [on_its_data_folder_and_again_after_a_rollback, on_an_empty_folder_after_a_crash, beside_it]
)
def test_an_upgrade_loses_nothing_opens_nothing_again_and_pages_nobody_twice(released, upgrade):
    stream, pin = released.stream, released.model(released.release)
    assert pin[1]

    upgrade(released)
    for hour in (UPGRADE + 3, UPGRADE + 8, END):
        released.advance_to(hour)

    stream.comes_to(released.ranked(FREE))
    eventually(lambda: released.has_told(AT_END))
    assert released.model() == pin

    # The feedback outlasts the model space that it was first built into.
    stream.gaws("snapshots", "unpin", PINNED)
    before = stream.scores(PINNED)[EXCUSED]["snapshot"]
    eventually(lambda: stream.scores(PINNED)[EXCUSED]["snapshot"] != before)
    unaided = next(record for record in released.ranked(PINNED) if record["key"] == EXCUSED)
    assert (unaided["anomalous"], stream.scores(PINNED)[EXCUSED]["anomalous"]) == (True, False)
    released.stop()
    released.has_told(AT_END)


def test_an_upgrade_straight_after_a_backfill_tells_nothing_of_it_again(backfilled):
    backfilled.stop()
    backfilled.start(GAWS)
    for hour in (BACKFILL + 1, UPGRADE, END):
        backfilled.advance_to(hour)

    backfilled.stream.comes_to(backfilled.ranked(FREE))
    eventually(lambda: backfilled.has_told(AT_END | {(PINNED, EXCUSED): OPEN}), 30)
