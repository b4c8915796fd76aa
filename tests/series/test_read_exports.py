"""Tables as loggers, SCADA systems and report writers export them."""

from pathlib import Path

import pytest

from networks.messages import InputError
from tests.series.helpers import table, times, values, warned

EXCEL_97 = Path(__file__).with_name("excel97.xls")
QUARTERS = ["2026-01-05T08:00", "2026-01-05T08:15", "2026-01-05T08:30"]


def test_an_old_excel_workbook(read):
    series = read(EXCEL_97.read_bytes(), "report.xls")
    assert (times(series), values(series)) == (QUARTERS, {"PT01": [300_000, 310_000, 320_000]})
    with pytest.raises(InputError, match="damaged"):
        read(EXCEL_97.read_bytes()[:3000], "report.xls")


def test_a_web_page_named_xls_is_refused_with_the_cure(read):
    with pytest.raises(InputError, match="save it there as xlsx"):
        read("<html><table><tr><td>time</td></tr></table></html>", "report.xls")


@pytest.mark.parametrize(
    "stamps",
    [
        ["2601050800", "2601050815", "2601050830"],
        ["260105080000", "260105081500", "260105083000"],
        [639031968000000000 + 9_000_000_000 * row for row in range(3)],
        [f"Mon Jan 05 2026 16:{minute}:00 GMT+0800 (China Standard Time)" for minute in ("00", "15", "30")],
    ],
)
def test_machines_own_times(read, stamps):
    assert times(read(table(stamps))) == QUARTERS


def test_times_of_day_that_lost_their_leading_zeros(read):
    series = read("Date,Time,Q\n20260105,2345,1\n20260106,0,2\n20260106,15,3\n20260106,100,4\n")
    assert times(series) == ["2026-01-05T23:45", "2026-01-06T00:00", "2026-01-06T00:15", "2026-01-06T01:00"]


@pytest.mark.parametrize("written", [lambda ms: ms, lambda ms: f"{ms:03}".rstrip("0") or "0"])
def test_milliseconds_that_lost_their_leading_or_trailing_zeros(read, written):
    series = read(table(f"2026-01-05 08:00:0{row // 100}.{written(row % 100 * 10)}" for row in range(250)))
    assert (series.channels[0].time_s % 60).tolist() == pytest.approx([row / 100 for row in range(250)], abs=1e-6)
    assert series.channels[0].values.tolist() == list(range(250))


@pytest.mark.parametrize("header", ["上传时间,采集时间", "Received,Timestamp"])
def test_the_time_of_a_reading_comes_before_that_of_its_upload(read, header):
    rows = "".join(f"2026-01-06 00:00:0{row},{stamp},4\n" for row, stamp in enumerate(QUARTERS))
    assert times(read(f"{header},P1 (bar)\n{rows}")) == QUARTERS


@pytest.mark.parametrize(
    ("header", "encoding", "si"),
    [
        ("东门流量(m³/h)", "gb18030", 1),
        ("东门流量(m³/h)", "gbk", 1),  # which has no ³, and writes m?/h
        ("水压(MPa)", "gbk", 3600e6),
        ("Q (万m3/d)", "gbk", 1e4 / 24),
        ("Q (10³ m³/d)", "utf-8", 1e3 / 24),
        ("P (x0.1 bar)", "utf-8", 3600e4),
        ("Расход, м3/ч", "cp1251", 1),
        ("Pressure, kPa (S/N: 2045)", "utf-8", 3600e3),
    ],
)
def test_units_in_real_headers(read, header, encoding, si):
    (channel,) = read(f"time;{header}\n2026-01-05 08:00;3600\n".encode(encoding, "replace")).channels
    assert channel.values.tolist() == pytest.approx([si])
    assert header.startswith(channel.name)


def test_a_row_for_each_day_and_a_column_for_each_hour(read):
    lines = ["Date,Logger," + ",".join(f"{hour}:00" for hour in range(1, 25)) + ",Total"]
    for day in (5, 6):
        lines += [f"2026-01-0{day},{name}," + ",".join(f"{day}.{h:02}" for h in range(1, 25)) + ",99" for name in "AB"]
    series = read("\n".join(lines))
    expected = [float(f"{day}.{hour:02}") for day in (5, 6) for hour in range(1, 25)]
    assert values(series) == {"A": expected, "B": expected}
    assert times(series)[::47] == ["2026-01-05T01:00", "2026-01-07T00:00"]
    assert warned(series, "read as a day")


def test_a_wincc_archive(read):
    rows = "".join(f'"Druck_1";"05.01.2026 08:{15 * row:02}:00";4,{row};1;{46027333333 + row}\n' for row in range(3))
    series = read(f'"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n{rows}'.encode("utf-16"))
    assert (times(series), values(series)) == (QUARTERS, {"Druck_1": [4.0, 4.1, 4.2]})
