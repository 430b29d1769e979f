"""What a scorer does when its disk, its changelog or another scorer cannot be trusted."""

import json
import os
import signal
import sys

import pytest
import rocksdict
from confluent_kafka.admin import AdminClient

from gaws_stream.offline.simulation import seasonal_fleet
from tests.support.command import records
from tests.support.fleets import ONE_FAMILY, points_of, write_wide
from tests.support.kafka.fixtures import start_broker
from tests.support.kafka.stream import Stream, eventually

SMALL = {"window": "2d", **ONE_FAMILY}
ONE_PARTITION = SMALL | {"partitions": 1, "checkpoint_every": 0}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    path = write_wide(seasonal_fleet(10, 48, seed=1), tmp_path_factory.mktemp("fleet") / "hosts.csv")
    return points_of(path), records("rank", path, **SMALL)


def logged(service, start):
    lines = [json.loads(line) for line in service.log.read_text().splitlines() if line.startswith("{")]
    return [line for line in lines if line["event"].startswith(start)]


def on_disk(data_dir, key):
    (path,) = data_dir.glob("*/*/*.db")
    read_only = rocksdict.AccessType.read_only()
    return rocksdict.Rdict(str(path), rocksdict.Options(raw_mode=True), access_type=read_only).get(key)


def forget_scores(stream):
    for key in dict(stream.read("scores")):
        stream.send([None], "scores", key)


@pytest.mark.kafka
def test_a_scorer_rebuilds_and_says_what_kafka_has_lost(fleet, tmp_path):
    points, expected = fleet
    with start_broker(tmp_path, properties={"auto.create.topics.enable": "false"}) as broker:
        stream = Stream(broker.address, tmp_path)
        stream.settings |= ONE_PARTITION
        try:
            router, scorer, _ = stream.start_each()
            stream.send(points[:100])
            eventually(lambda: scorer.metric("gaws_points_buffered_total") == 100)
            logs = [next(tmp_path.glob(f"data/{stream.topic(name)}-0/*.log")) for name in ("changelog", "points")]
            sizes = [log.stat().st_size for log in logs]
            for start in range(100, len(points), 100):
                stream.send(points[start : start + 100])
                eventually(lambda start=start: router.metric("gaws_points_routed_total") > start)
            stream.comes_to(expected)
            assert scorer.stop() == router.stop() == 0

            # As after an unclean election, the leader comes back without the ends of both logs.
            broker.kill()
            for log, size in zip(logs, sizes, strict=True):
                os.truncate(log, size)
            broker.start()
            scorer = stream.start("scorer")
            assert scorer.metric("gaws_partition_losses_total") == 2
            (loss,) = logged(scorer, "the changelog has lost its tail")
            assert loss["records_at_least"] > 0
            assert loss["after"] <= loss["until"]
            assert logged(scorer, "the points topic has lost its tail")
            eventually(lambda: scorer.metric("gaws_keys") == 10)

            forget_scores(stream)
            stream.start("router")
            stream.send(points[100:])
            stream.comes_to(expected)

            admin = AdminClient({"bootstrap.servers": broker.address})
            admin.delete_topics([stream.topic("changelog")])[stream.topic("changelog")].result()
            eventually(lambda: stream.topic("changelog") not in admin.list_topics(timeout=30).topics)
            stream.gaws("topics", "create")
            assert scorer.process.wait(60) == 1
            # As that scorer may have written before it noticed.
            stream.send([b"stray"], "changelog", b'["stray"]')
            scorer = stream.start("scorer")
            eventually(lambda: logged(scorer, "the changelog is empty"))
        finally:
            stream.close()


def test_a_disk_that_is_older_than_the_tombstones_revives_nothing(stream):
    stream.settings |= ONE_PARTITION
    stream.gaws("topics", "create")
    stream.compact_eagerly("changelog")
    key = b'["an entry that is deleted later"]'
    stream.send([b"here"], "changelog", key)
    scorer = stream.start("scorer")
    scorer.address()
    assert scorer.stop() == 0
    assert on_disk(stream.settings["data_dir"], key) == b"here"

    def tombstone_is_gone():
        # A segment is closed, and so can be compacted, only by a later write.
        stream.send([b"filler"], "changelog", b'["filler"]')
        return key not in dict(stream.read_afresh("changelog"))

    stream.send([None], "changelog", key)
    eventually(tombstone_is_gone, pause=0.6)
    scorer = stream.start("scorer")
    scorer.address()
    assert scorer.stop() == 0
    assert on_disk(stream.settings["data_dir"], key) is None


def test_the_write_of_a_scorer_that_stalled_is_void_and_its_successor_goes_on(stream, fleet, tmp_path, monkeypatch):
    points, expected = fleet
    stream.settings |= ONE_PARTITION | {"session_timeout": 3}
    monkeypatch.setenv("STALL_FLAG", str(flag := tmp_path / "stall"))
    stream.gaws("topics", "create")
    stalling = stream.start("scorer", program=[sys.executable, "-m", "tests.support.kafka.stalling_scorer"])
    stream.start("router")
    stream.start("refit")
    stalling.address()
    flag.touch()
    stream.send(points)
    eventually(lambda: not flag.exists())
    successor = stream.start("scorer")
    stream.comes_to(expected)
    layout = dict(stream.read("changelog"))[b'["layout"]']

    stalling.process.send_signal(signal.SIGCONT)
    assert stalling.process.wait(60) == 1
    assert "another scorer has taken partition 0" in stalling.log.read_text()
    eventually(lambda: logged(successor, "a replaced scorer wrote in vain"))
    # What compaction keeps is the true value again.
    eventually(lambda: dict(stream.read("changelog"))[b'["layout"]'] == layout)
    assert (b'["layout"]', b"written too late") in stream.read("changelog")
    assert successor.stop() == 0

    forget_scores(stream)
    stream.start("scorer", data_dir=tmp_path / "empty")
    stream.comes_to(expected)
