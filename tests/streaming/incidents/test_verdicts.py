import pytest

from gaws_stream.streaming.incidents import Standing, carry_over, forget
from tests.support.incidents import LENGTH, WARNING, Watcher, at, change, reason


def drift(until):
    return reason(-100, until, "trend", "up", 0.5)


def test_a_departure_that_is_over_is_news_only_on_first_sight():
    assert Watcher().review(0, reason(-50, -40)).story == []
    watcher = Watcher().review(0, reason(-50, -40), first_sight=True).tick(times=9)
    assert watcher.review(12, reason(-50, -40), first_sight=True).story == [("opened", 0), ("recovered", 6)]


def test_what_the_ticks_have_told_is_no_news_to_the_window():
    watcher = Watcher().depart(4).tick(times=8).review(12, reason(0, 12))
    assert watcher.story == [("opened", 1), ("recovered", 10)]


def test_a_drift_is_opened_and_ended_by_verdicts_and_not_by_calm_ticks():
    watcher = Watcher().review(0, drift(0)).tick(times=12).review(12, drift(12)).review(24).review(36)
    assert watcher.story == [("opened", 0)]
    assert watcher.review(48).story[-1] == ("withdrawn", 48)


def test_a_verdict_raises_the_severity_of_what_it_opened():
    watcher = Watcher().review(0, drift(0), log10_score=-3).review(12, drift(12))
    assert (watcher.story, [event.severity for event in watcher.events]) == ([("opened", 12)], ["warning", "critical"])


@pytest.mark.parametrize(("kind", "severity"), [("season", "warning"), ("known", "critical")])
def test_a_shape_that_was_always_odd_is_a_warning_unless_someone_has_marked_it(kind, severity):
    assert [event.severity for event in Watcher().review(0, reason(kind=kind)).events] == [severity]


@pytest.mark.parametrize(("gain", "normal_at"), [(WARNING, LENGTH // 4), (20, LENGTH // 2)])
def test_a_lasting_departure_becomes_the_normal_and_does_not_open_again(gain, normal_at):
    watcher = Watcher(min_severity="warning")
    for end in range(12, 300, 12):
        watcher.depart(12, gain).review(end)
    assert watcher.story == [("opened", 1), ("new_normal", normal_at)]


def test_an_old_warning_that_has_just_become_an_outage_is_not_the_new_normal():
    watcher = Watcher(min_severity="warning").depart(LENGTH // 2, WARNING, shift=-0.3).depart(2, shift=-3)
    assert watcher.review(LENGTH // 2 + 2).story == [("opened", 1), ("updated", LENGTH // 2 + 1)]


def test_feedback_withdraws_an_incident_and_only_a_worse_fault_opens_another():
    watcher = Watcher().depart(12, shift=-0.5).review(12, approved=True).depart(30, shift=-0.5).depart(2, shift=-3)
    assert watcher.story == [("opened", 1), ("withdrawn", 12), ("opened", 43)]


@pytest.mark.parametrize(("calm", "story"), [(0, []), (8, [("opened", 9)])])
def test_what_the_first_release_excused_does_not_open_again_but_a_later_departure_does(calm, story):
    watcher = Watcher()
    watcher.standing = carry_over(Standing(reported_until=at(-5)), at(0))
    assert watcher.tick(times=calm).depart(20, shift=1.1).story == story


def test_silence_is_not_the_new_normal_and_ends_when_the_key_is_gone():
    watcher = Watcher().tick(change(0, kind="silent"), seen=False).review(LENGTH - 12)
    assert watcher.story == [("opened", 1)]
    assert [event.resolution for event in forget(watcher.standing, at(LENGTH))] == ["gone"]
