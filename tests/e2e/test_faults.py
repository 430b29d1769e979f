"""The short forms of the faults. `python -m tests.support.kafka.chaos` is the long one."""

import sys

import pytest

from tests.support.kafka.chaos import Chaos, survive
from tests.support.kafka.fixtures import start_broker
from tests.support.kafka.stream import Stream
from tests.support.kafka.trio import Trio
from tests.support.requirements import tool


def test_nothing_is_lost_when_services_are_killed_and_their_state_is_spoilt(stream, broker):
    chaos = Chaos(stream, broker, seed=1)
    survive(chaos, ["kill router", "wipe", "kill refit", "damage", "kill scorer"])
    assert not chaos.unasked_exits.total()


def test_nothing_is_lost_when_services_are_added_and_taken_away(stream, broker):
    chaos = Chaos(stream, broker, seed=2)
    survive(chaos, ["scale refit 2", "scale router 2", "scale scorer 3", "scale scorer 2", "stop refit", "stop router"])
    assert not chaos.unasked_exits.total()


@pytest.mark.kafka
def test_nothing_is_lost_when_the_broker_restarts_or_freezes(tmp_path):
    with start_broker(tmp_path) as own_broker:
        stream = Stream(own_broker.address, tmp_path)
        # Shorter than the freeze, so that writes really fail.
        stream.settings["delivery_timeout"] = 5
        try:
            survive(Chaos(stream, own_broker, seed=3), ["restart broker", "freeze broker 12"])
        finally:
            stream.close()


@pytest.mark.kafka
def test_nothing_is_lost_when_leaders_of_three_brokers_are_killed_and_a_single_copy_is_warned_of(tmp_path):
    tool("java")
    tool("mvn")
    with Trio(tmp_path) as trio:
        stream = Stream(trio.address, tmp_path)
        try:
            survive(Chaos(stream, trio, seed=4), ["kill leader changelog", "kill scorer", "kill leader points"])
            trio.until_whole()
            assert stream.gaws("topics", "create").stderr == ""
            warning = stream.gaws("topics", "create", topic_prefix="single.", replication_factor=1).stderr
            assert "3 brokers but only one copy of single.metrics, " in warning
        finally:
            stream.close()


def test_a_scorer_that_acknowledges_too_early_fails_the_same_test(stream, broker):
    hasty = [sys.executable, "-m", "tests.support.kafka.hasty_scorer"]
    chaos = Chaos(stream, broker, seed=1, scorer_program=hasty)
    with pytest.raises(AssertionError, match="differences"):
        survive(chaos, ["kill refit", "kill refit", "kill scorer"], patience=30)
    # It has caught up and is scoring, so the points are lost, not late.
    (scorer,) = chaos.running["scorer"]
    assert scorer.metric("gaws_lag_messages") == 0
    assert scorer.metric("gaws_windows_scored_total") > 0
