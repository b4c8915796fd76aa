from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from networks.messages import InputError
from tests.series.forms import text, workbook, zipped
from tests.series.helpers import asks, table, times, values, warned


@pytest.mark.parametrize(
    "stamp",
    [
        "2026-03-14 15:09",
        "2026/3/14 15:09:00",
        "2026-03-14T23:09+08",
        "2026-03-14 10:09:00 -0500",
        "2026-03-14 16:09:00 CET",
        "2026-03-14T16:09:00+01:00[Europe/Rome]",
        "2026-03-14 23:09:00 GMT+8",
        "2026-03-14T15:09:00,0000000Z",
        "2026-03-14_15-09-00",
        "20260314T150900Z",
        "202603141509",
        "14/3/2026 15:09",
        "3/14/2026 3:09 PM",
        "3/14/26, 3:09:00\u202fp.m.",
        "14.03.2026 15.09",
        "15:09 14/03/2026",
        "Sat, 14 Mar 2026 15:09:00 GMT",
        "March 14th, 2026 3:09pm",
        "14MAR2026:15:09:00",
        "14. März 2026 15:09",
        "2026年3月14日15时9分",
        "2026年3月14日 星期六 下午3:09",
        "２０２６/３/１４　１５：０９",
        "'2026-03-14 15:09",
        '="2026-03-14 15:09"',
        "1773500940",
        "1,77350094E+12",
        "46095,63125",
    ],
)
def test_spellings_of_one_moment(read, stamp):
    assert times(read(table([stamp]))) == ["2026-03-14T15:09"]


def test_midnight_as_twelve_twenty_four_or_a_bare_date(read):
    stamps = ["2026-03-14 12:00 AM", "2026-03-14 12:00 PM", "2026-03-14 24:00", "2026-03-16"]
    assert times(read(table(stamps))) == [
        "2026-03-14T00:00",
        "2026-03-14T12:00",
        "2026-03-15T00:00",
        "2026-03-16T00:00",
    ]


def test_day_and_month_are_asked_for_unless_something_tells(read):
    stamps = ["01/02/2026 23:00", "02/02/2026 00:00"]
    with asks("day_first", "01/02/2026"):
        read(table(stamps))
    assert times(read(table(stamps), day_first=False))[0] == "2026-01-02T23:00"
    assert times(read(table(stamps, "time (DD/MM/YYYY)")))[0] == "2026-02-01T23:00"
    assert times(read(table([*stamps, "13/02/2026 00:00"])))[0] == "2026-02-01T23:00"
    both = zipped({"a.csv": table(stamps).encode(), "b.csv": table(["13/02/2026 00:00"]).encode()})
    assert times(read(both))[0] == "2026-02-01T23:00"


def test_an_order_that_the_dates_contradict_is_refused(read):
    with asks("day_first", "13/02/2026"):
        read(table(["01/02/2026", "13/02/2026"]), day_first=False)
    with pytest.raises(InputError, match="mix two orders"):
        read(table(["02/13/2026", "14/02/2026"]))


def test_two_digit_years(read):
    assert times(read(table(["26/01/05", "26/01/06"]))) == ["2026-01-05T00:00", "2026-01-06T00:00"]
    assert times(read(table(["25/01/26", "26/01/26"]))) == ["2026-01-25T00:00", "2026-01-26T00:00"]
    assert warned(read(table(["26/01/05 10:00"])), "was read as 2005-01-26")
    assert times(read(table(["26/01/05 10:00"]), year_first=True)) == ["2026-01-05T10:00"]


def test_days_that_a_spreadsheet_swapped_are_put_back(read):
    rows = [[date(2026, day, 3) if day <= 12 else f"{day}/03/2026", day] for day in range(10, 16)]
    series = read(workbook({"A": [["date", "Q (L/s)"], *rows]}))
    assert times(series) == [f"2026-03-{day}T00:00" for day in range(10, 16)]
    assert warned(series, "swapped")


@pytest.mark.parametrize("zone", ["Europe/Rome", "America/Santiago", "Australia/Lord_Howe"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_year_of_local_times_comes_back_evenly_spaced(read, zone, order):
    moments = [datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * row) for row in range(17_520)]
    rows = [[f"{t.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}", row] for row, t in enumerate(moments)]
    (channel,) = read(text([["time", "Q"], *rows[::order]]), timezone=zone).channels
    np.testing.assert_array_equal(channel.time_s, [moment.timestamp() for moment in moments])
    np.testing.assert_array_equal(channel.values, np.arange(len(rows)))


def test_the_autumn_hour_is_told_apart_for_each_logger(read):
    rows = [[f"2025-10-26 0{hour}:00", name, at] for at, hour in enumerate((1, 2, 2, 3)) for name in "XY"]
    series = read(text([["time", "meter", "value"], *rows]), timezone="Europe/Rome")
    assert times(series, 1) == ["2025-10-25T23:00", "2025-10-26T00:00", "2025-10-26T01:00", "2025-10-26T02:00"]
    assert values(series) == {"X": [0, 1, 2, 3], "Y": [0, 1, 2, 3]}


def test_an_autumn_hour_given_once_is_warned_of(read):
    assert warned(read(table(f"2025-10-26 0{hour}:00" for hour in range(5)), timezone="Europe/Rome"), "came twice")


def test_a_clock_that_ignores_daylight_saving_is_asked_about(read):
    content = table(f"2025-03-30 0{hour}:00" for hour in range(5))
    with asks("timezone", r"UTC\+01:00"):
        read(content, timezone="Europe/Rome")
    assert times(read(content, timezone="UTC+01:00"))[2] == "2025-03-30T01:00"


def test_times_without_a_zone_are_warned_of(read):
    assert warned(read(table(["2026-01-05 10:00"])), "read as UTC")
    assert read(table(["2026-01-05 10:00"]), timezone="UTC").warnings == ()


def test_plain_counts_need_a_unit_and_flows_a_start(read):
    with asks("time_unit"):
        read(table([0, 10, 20]))
    with asks("start"):
        read(table([0, 10, 20]), time_unit="min", quantity="flow", unit="L/s")
    series = read(table([0, 10, 20]), time_unit="min", start="2026-01-05T08:00", timezone="Asia/Shanghai")
    assert times(series) == ["2026-01-05T00:00", "2026-01-05T00:10", "2026-01-05T00:20"]


def test_seconds_since_midnight_are_not_excel_days(read):
    series = read(table([45_000, 45_000.01, 45_000.02]))
    assert not series.dated
    assert series.channels[0].time_s[1] == 45_000.01


@pytest.mark.parametrize("start", ["2026-01-05", "2026-01-05T23:30"])
def test_times_of_day_take_their_date_from_the_start(read, start):
    assert times(read(table(["23:30", "00:30"]), start=start)) == ["2026-01-05T23:30", "2026-01-06T00:30"]


def test_a_date_written_once_a_day_and_hours_beside_it(read):
    expected = ["2026-01-05T22:00", "2026-01-05T23:00", "2026-01-06T00:00", "2026-01-06T01:00"]
    rows = [[date(2026, 1, 5), time(22), 1], [None, time(23), 2], [date(2026, 1, 6), time(0), 3], [None, time(1), 4]]
    assert times(read(workbook({"A": [["Date", "Time", "Q"], *rows]}))) == expected
    assert times(read("Date,Hour,Q\n2026-01-05,22,1\n2026-01-05,23,2\n2026-01-06,0,3\n2026-01-06,1,4\n")) == expected


def test_times_rounded_to_seconds_need_the_rate(read):
    content = table(f"2026-01-05 10:00:0{row // 10}" for row in range(7, 45))
    with asks("rate_hz", "10 Hz"):
        read(content)
    with asks("rate_hz", "Check the rate"):
        read(content, rate_hz=100)
    np.testing.assert_allclose(read(content, rate_hz=10).channels[0].time_s % 60, np.arange(7, 45) / 10, atol=1e-6)


def test_a_few_bad_times_are_named_and_many_refused(read):
    series = read(table(["2026-02-27", "2026-02-28", "2026-02-30", "1970-01-01", "2026-03-01"]))
    assert values(series) == {"P1": [0, 1, 4]}
    assert warned(series, "left out: 4, 5")
    with pytest.raises(InputError, match="'2026-31-01' on line 22"):
        read(table(["2026-01-01"] * 20 + ["2026-31-01"] * 15))


def test_an_unnamed_time_column_is_asked_for(read):
    content = "x,P1\n0.00,5\n0.01,4\n0.02,5\n"
    with asks("time_column"):
        read(content)
    assert values(read(content, time_column="X")) == {"P1": [5, 4, 5]}


@pytest.mark.parametrize(
    ("header", "zone"), [("time (Europe/Rome)", "Europe/Rome"), ("time (UTC+8)", None), ("time", None)]
)
def test_a_zone_that_the_file_names_is_passed_on(read, header, zone):
    assert read(table(["2026-01-05 08:00"], header), timezone="Asia/Tokyo").timezone == zone
