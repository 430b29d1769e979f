import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaws_stream
from gaws_stream.detector.method import MONTH, month_start
from gaws_stream.errors import InputError
from gaws_stream.settings.loading import validate
from tests.support.command import records
from tests.support.requirements import shared
from tests.support.tables import notes_on, result


def table(times):
    return "\n".join(["when,a", *(f'"{time}",{n}' for n, time in enumerate(times))])


def months(form, every="MS", count=30, **more):
    return [form(at) if callable(form) else f"{at:{form}}" for at in pd.date_range("2019", None, count, every, **more)]


def shops(every, count):
    """Twenty shops that sell half as much again at the end of each year."""
    chance, times = np.random.default_rng(0), pd.date_range("2015", periods=count, freq=every)
    season = 1 + 0.2 * np.sin(times.month * np.pi / 6) + 0.5 * (times.month == times.month.max())
    values = np.outer(season, chance.uniform(1e3, 9e3, 20)) * chance.lognormal(0, 0.04, (count, 20))
    return pd.DataFrame(values, times, [f"shop-{n}" for n in range(20)])


@pytest.mark.parametrize(
    ("times", "length"),
    [
        *((months(form), 1) for form in ("%Y-%m", "%Y/%m", "%YM%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%y", "%Y-%b")),
        *((months(form), 1) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-15 12:00")),
        *((months("%Y-%m-%d", every), 1) for every in ("ME", "BME", "BMS")),
        (months("%Y-%m-%d 23:59:59", "ME"), 1),
        *((months(pd.Timestamp.isoformat, tz=zone), 1) for zone in ("Europe/London", "Asia/Tokyo", "America/Denver")),
        (months(lambda at: f"{at.year}-Q{at.quarter}", "QS"), 3),
        (months(lambda at: f"Q{at.quarter} {at.year}", "QS"), 3),
        (months("%Y-%m-%d", "QE"), 3),
        (months("%Y-%m-%d", "YS"), 12),
    ],
)
def test_months_and_quarters_are_inferred_and_none_is_lost(times, length):
    start, step, values = result(table(times))
    assert (f"{month_start(start):%F}", step, values) == ("2019-01-01", length * MONTH, {"a": list(range(30))})
    assert "uneven" not in notes_on(table(times))


@pytest.mark.parametrize("days", [28, 30, 91])
def test_an_even_cadence_of_days_is_no_calendar(days):
    assert result(table(months("%F", f"{days}D")))[1] == days * 86_400


@given(st.integers(1900 * 12, 2100 * 12), st.integers(2, 30))
def test_any_run_of_months_comes_back_in_its_place(first, count):
    times = [f"{month // 12}-{month % 12 + 1:02}" for month in range(first, first + count)]
    start, step, values = result(table(times))
    assert (f"{month_start(start):%Y-%m}", step, values) == (times[0], MONTH, {"a": list(range(count))})


def test_days_and_hours_add_up_to_the_months_of_their_own_calendar():
    hours = pd.date_range("2024-01-01", "2024-06-30 23:00", freq="h", tz="Europe/Berlin")
    content = "\n".join(["t,a", *(f"{at.isoformat()},1" for at in hours)])
    given = {"combine": "sum", "timezone": "Europe/Berlin"}
    assert result(content, settings={**given, "step": "1mo", "window": "4mo"})[2] == {"a": [743, 720, 744, 720]}
    assert result(content, settings={**given, "step": "1q"})[2] == {"a": [2183, 2184]}


@pytest.mark.parametrize(("every", "count", "since"), [("MS", 72, "2020-12-01"), ("QS", 40, "2024-10-01")])
def test_a_missing_yearly_peak_is_found_and_dated_by_the_calendar(every, count, since):
    frame = shops(every, count)
    assert not gaws_stream.rank(frame).anomalous.any()
    frame.iloc[-1, 3] *= 0.5
    ranked = gaws_stream.rank(frame)
    (odd,) = ranked[ranked.anomalous].itertuples()
    start = pd.Timestamp(since, tz="UTC")
    assert (odd.key, odd.window_start, odd.reasons[0]["since"]) == ("shop-3", pd.Timestamp("2015", tz="UTC"), start)
    assert odd.window_end == odd.reasons[0]["until"] == start + pd.offsets.YearBegin()
    assert f"on 1 {start:%b %Y}" in odd.reason


def test_the_shared_monthly_fleet_lacks_one_december():
    found = records("rank", shared("data/exports/monthly.csv"))
    assert [(one["key"], one["observed"]) for one in found if one["anomalous"]] == [("web-2", 72)]


def test_a_backtest_of_months_learns_from_enough_years_to_tell_that_december_and_nothing_else():
    events = records("backtest", shared("data/exports/monthly.csv"), min_severity="warning")
    assert [(event["key"], event["at"]) for event in events] == [("web-2", "2025-01-01T00:00:00Z")]


def test_a_backtest_tells_of_months_on_their_first_day(tmp_path):
    frame = shops("MS", 60)
    frame.iloc[-4:, 3] *= 0.2
    frame.to_csv(tmp_path / "shops.csv")
    events = records("backtest", tmp_path / "shops.csv", "--window", "56mo")
    assert "shop-3" in {event["key"] for event in events}
    assert all(event[time].endswith("-01T00:00:00Z") for event in events for time in ("at", "window_end"))


def test_the_services_settings_take_no_months():
    with pytest.raises(InputError, match="for files only"):
        validate({"fleets": {"sales": {"step": "1mo", "window": "5y"}}})
