import time

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from gaws_stream.streaming.clock import Clock
from gaws_stream.wire.exchange import ClockNotice
from gaws_stream.wire.times import to_datetime
from tests.support.browser import ODD_NAMES, fits_a_phone, tab
from tests.support.incidents import reason
from tests.support.records import event_of, score_of, tick_event


def go_live(bus, fleet="requests", step=60):
    bus.state.knowledge.clocks[fleet] = ClockNotice(step, Clock(int(time.time() // step), live=True), 1)


def scored_ago(seconds, **fields):
    return replace(score_of("web-1"), window_end=to_datetime(time.time() - seconds), **fields)


def test_constant_sparse_and_warming_fleets_are_folded_away_until_they_have_an_incident(bus, console):
    bus.put(score_of("a", fleet="busy"), replace(score_of("b", fleet="busy"), constant=True))
    bus.put(replace(score_of("a", fleet="flat"), constant=True), score_of("a", None, fleet="young"))
    bus.put(replace(score_of("a", None, fleet="thin"), status="too_sparse"))
    page = console.get()
    assert [found["href"] for found in page.find("a", "row fleet")] == ["fleet?name=busy"]
    assert [found["id"] for found in page.find("details")] == ["warming", "sparse", "constant"]
    bus.put(tick_event("a", fleet="flat", severity="warning"))
    assert [found["href"] for found in console.get().find("a", "row fleet")] == ["fleet?name=flat", "fleet?name=busy"]


def test_a_warming_fleet_says_what_it_waits_for_and_until_when(bus, console):
    go_live(bus, step=3600)
    assert "Waiting for a step of 1 hour to end on" in console.get().text
    for hours in (3, 2):
        ready_at = to_datetime(time.time() + hours * 3600 + 650)
        bus.put(scored_ago(0, status="warming_up", observed=3, group=None, ready_at=ready_at))
    for path in ("", "fleet?name=requests"):
        assert "Waiting for enough history" in (text := console.get(path).text)
        assert ", in 2 h 10 min." in text
    assert "3 steps so far; judged from" in console.get("search").text


@pytest.mark.parametrize(("age", "stale", "said"), [(130, True, "up to 2 min ago"), (550, False, "up to 9 min ago")])
def test_a_fleet_is_behind_while_its_scores_are_stale_or_overdue(bus, console, age, stale, said):
    go_live(bus)
    bus.put(scored_ago(age, stale=stale))
    for path in ("", "fleet?name=requests", "series?fleet=requests&key=web-1"):
        text = console.get(path).text
        assert ("is behind" in text, said in text, "quiet" in text) == (True, True, False)
    bus.put(scored_ago(70))
    text = console.get().text
    assert ("behind" in text, "All quiet" in text, "as of 1 min ago" in text) == (False, True, True)


def test_old_data_a_constant_fleet_and_a_silent_one_are_not_behind(bus, console):
    bus.put(scored_ago(9000))
    assert "behind" not in console.get().text
    go_live(bus)
    bus.put(scored_ago(9000, constant=True))
    assert "behind" not in console.get().text
    bus.put(scored_ago(9000), event_of(None, reasons=(reason(1, 2, "silent", None),)))
    assert "behind" not in console.get().text


def test_a_large_row_links_to_all_that_began_together(bus, console):
    bus.put(*(tick_event(f"web-{number}") for number in range(22)), tick_event("late", minute=93, began=90))
    page = console.get()
    assert (len(page.find("summary")), len(page.rows)) == (1, 21)
    (link,) = [found["href"] for found in page.find("a") if "with=" in found["href"]]
    assert len(console.get(link).rows) == 22
    assert "no longer open" in console.get("incidents?with=gone").text


def test_a_row_that_was_opened_stays_open_while_the_page_follows_the_stream(browser, bus, console):
    key = f"host={ODD_NAMES[0]}"
    bus.put(*(tick_event(key, fleet=fleet, name=fleet) for fleet in "abc"))
    with tab(browser) as page:
        page.goto(console.address)
        expect(page.locator("summary b")).to_have_text(key)
        page.locator("summary").click()
        expect(page.locator(".members .row:visible b")).to_have_text(["a", "b", "c"])
        assert fits_a_phone(page)
        bus.put(tick_event(key, fleet="d", name="d"))
        page.locator(".members .row").nth(3).wait_for()
        expect(page.locator(".members .row:visible b")).to_have_text(["a", "b", "c", "d"])
        expect(page.locator("summary")).to_be_focused()


def test_every_page_says_so_while_the_routers_are_behind(bus, console):
    for age, said in ((600, True), (3, False)):
        bus.state.knowledge.routing.hear(time.time(), {"metrics/0": time.time() - age})
        assert all(("routers are 10 min behind" in console.get(path).text) == said for path in ("", "incidents"))
