import gzip

import pytest

from networks.formats import limits
from networks.messages import InputError
from tests.series.forms import text, workbook, zipped
from tests.series.helpers import asks, values, warned


def rows(header, *lines, separator=","):
    """A table that has a time a minute before each of the lines."""
    timed = (f"2026-01-05T10:{minute:02d}Z{separator}{line}\n" for minute, line in enumerate(lines))
    return f"time{separator}{header}\n{''.join(timed)}"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "1.234", "-0,5"], [1234.5, 1234, -0.5]),
        (["1,234.5", "1,234", "+.5"], [1234.5, 1234, 0.5]),
        (["1 234,5", "1\u00a0234,5", "−2,0"], [1234.5, 1234.5, -2]),
        (["1'234.5", "１２.５", "1.5E+03", "2.5-"], [1234.5, 12.5, 1500, -2.5]),
        (["5,079", "5,081"], [5.079, 5.081]),
        (["5.079", "5.081"], [5.079, 5.081]),
    ],
)
def test_ways_to_write_numbers(read, cells, expected):
    assert values(read(rows("P", *cells, separator=";"))) == {"P": expected}


@pytest.mark.parametrize(("cells", "separator"), [(["1,234", "1,301"], "\t"), (["998", "1.002"], ";")])
def test_a_mark_that_could_be_either_is_asked_about(read, cells, separator):
    content = rows("P", *cells, separator=separator)
    with asks("decimal"):
        read(content)
    assert values(read(content, decimal="." if separator == "\t" else ","))["P"][1] > 1000


def test_a_comma_after_a_time_or_count_is_a_separator(read):
    assert values(read("time,P1\n2026-01-05 10:00:00,500\n2026-01-05 10:00:01,501\n")) == {"P1": [500, 501]}
    assert values(read("sample,P1\n0,500\n1,501\n", rate_hz=100)) == {"P1": [500, 501]}
    assert values(read("P1\n0,500\n1,501\n", rate_hz=100)) == {"P1": [0.5, 1.501]}


def test_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(InputError, match="decimal commas"):
        read(rows("P1,P2", "5,1,4,2", "5,2,4,3"))


@pytest.mark.parametrize(
    ("header", "name", "quantity", "si"),
    [
        ("Q1 (m³/h)", "Q1", "flow", 1 / 3600),
        ("Q1_m3_h", "Q1", "flow", 1 / 3600),
        ("Q1 [l/sec]", "Q1", "flow", 1e-3),
        ("Q1 in GPM", "Q1", "flow", 6.30902e-5),
        ("一号站瞬时流量（吨/小时）", "一号站瞬时流量", "flow", 1 / 3600),
        ("出口压力MPa", "出口压力", "pressure", 1e6),
        ("P1 (bar(g))", "P1", "pressure", 1e5),
        ("P1 (metres of head)", "P1", "pressure", 9806.65),
        ("T1 level (m)", "T1 level", "level", 1),
        ("Zone M", "Zone M", "unknown", 1),
        ("P1 (north)", "P1 (north)", "unknown", 1),
        ("T (°C)", "T", "unknown", 1),
    ],
)
def test_units_in_headers(read, header, name, quantity, si):
    (channel,) = read(rows(header, 1, 1)).channels
    assert (channel.name, channel.quantity, channel.values[0]) == (name, quantity, pytest.approx(si))


def test_metres_are_what_the_caller_needs(read):
    assert values(read(rows("T1 (m)", 2), quantity="level")) == {"T1": [2]}
    assert values(read(rows("Tank Road", 2), quantity="pressure", unit="m")) == {"Tank Road": [19613.3]}


def test_a_missing_unit_is_inferred_aloud_or_asked_for(read):
    series = read(rows("P1,flow,battery", "4.5,20,3.6"), quantity="pressure")
    assert [channel.quantity for channel in series.channels] == ["pressure", "unknown", "unknown"]
    assert warned(series, "taken as bar")
    with asks("unit"):
        read(rows("P1", 45), quantity="pressure")
    with asks("unit"):
        read(rows("Q1", 450), quantity="flow")
    named = read(rows("Q1", 36), "flows_m3h.csv", quantity="flow")
    assert values(named) == {"Q1": [0.01]}
    assert warned(named, "file's name")


def test_the_files_own_unit_comes_before_the_option(read):
    series = read(rows("Q1 (L/s),Q2", "10,36"), quantity="flow", unit="m3/h")
    assert values(series) == {"Q1": [0.01], "Q2": [0.01]}
    assert warned(series, "instead of m3/h")


def test_a_long_table_may_change_unit_and_quantity(read):
    lines = ["2026-01-05,7,5,bar", "2026-01-05,7,2,L/s", "2026-01-05,8,3,bar", "2026-01-06,7,510,kPa"]
    series = read("\n".join(["date,logger id,value,unit", *lines]))
    assert values(series) == {"7": [5e5, 5.1e5], "7 L/s": [0.002], "8": [3e5]}


def test_a_parameter_column_does_not_mix_quantities(read):
    lines = [f"2026-01-0{day},A1,{what}" for day in (5, 6) for what in ("pressure,4", "temperature,80")]
    series = read("\n".join(["date,station,parameter,value", *lines]), quantity="pressure", unit="bar")
    assert values(series) == {"A1 pressure": [4e5, 4e5], "A1 temperature": [80, 80]}


def test_loggers_keep_their_own_rates_and_starts(read):
    series = read(rows("P1,P2", "1,", "2,7", "3,", "4,8"))
    assert [(list(c.time_s % 3600), c.missing) for c in series.channels] == [([0, 60, 120, 180], 0), ([60, 180], 2)]
    assert values(read(rows("Messpunkt,value", "X1,1", "X2,7", "X1,2", "X2,8"))) == {"X1": [1, 2], "X2": [7, 8]}


def test_names_that_sound_like_something_else_stay_channels(read):
    assert values(read(rows("TS1,TS2,Flow meter", "1,2,3", "2,3,4"))) == {
        "TS1": [1, 2],
        "TS2": [2, 3],
        "Flow meter": [3, 4],
    }
    assert values(read("time,Min,Max\n2026-01-05 10:00,41,45\n2026-01-05 11:00,42,46\n"))["Min"] == [41, 42]
    series = read(rows("Battery Road,Pump discharge", "4,5"), quantity="pressure", unit="bar")
    assert values(series) == {"Battery Road": [4e5], "Pump discharge": [5e5]}
    assert list(values(read(rows("pressure,mode", *["4,day"] * 5, *["5,night"] * 5)))) == ["pressure"]


def test_meter_totals_and_interval_volumes_become_flows(read):
    assert values(read(rows("M1 (m3)", 100, 100.6, 101.8), quantity="flow")) == {"M1": [0.01, 0.02]}
    assert values(read(rows("M1 (L)", 60, 6, 120, 6, 0), quantity="flow")) == {"M1": [1e-3, 1e-4, 2e-3, 1e-4, 0]}


def test_codes_for_no_reading_are_dropped_but_real_values_kept(read):
    series = read(rows("P1,Q1", "501,950", "-9999,999", "NaN,1040", "#REF!,65535", "1e38,1000", "502,1010"))
    assert values(series) == {"P1": [501, 502], "Q1": [950, 999, 1040, 1000, 1010]}
    assert [channel.missing for channel in series.channels] == [4, 1]
    assert all(warned(series, words) for words in ("-9999", "65535", "#REF!"))


def test_status_columns_drop_only_their_own_bad_readings(read):
    content = rows("P1,P1 status,P2,P2 quality,Pump status", "1,OK,5,192,on", "0,Bad,6,192,fault", "3,Alarm,0,24,on")
    series = read(content)
    assert values(series) == {"P1": [1, 3], "P2": [5, 6]}
    assert all(warned(series, words) for words in ("marked Bad", "Alarm were kept", "Pump status"))


def test_a_dead_loggers_column_spoils_no_other(read):
    assert values(read(rows("P1,P2,P3", "1,Error,5", "2,Error,6"))) == {"P1": [1, 2], "P2": [], "P3": [5, 6]}


def test_a_number_cut_by_the_end_of_the_file_is_not_a_pressure_drop(read):
    whole = rows("P1", 501.25, 501.5, 501.75, 501.25).rstrip()
    assert len(values(read(whole))["P1"]) == 4
    assert values(read(rows("P1", 4.512, 4.513, 4.511, 4.512)[:-5])) == {"P1": [4.512, 4.513, 4.511]}
    assert values(read(whole[:-4])) == {"P1": [501.25, 501.5, 501.75]}


def test_rows_that_repeat_disagree_or_run_over_are_warned_of(read):
    series = read(rows("P1", 1, 2, "3,4", 5) + "2026-01-05T10:00Z,9\n2026-01-05T10:01Z,2\n")
    assert values(series) == {"P1": [1, 2, 5]}
    assert all(warned(series, words) for words in ("another value", "Repeated rows", "more cells", "out of order"))


def test_headers_of_several_rows_or_lines(read):
    merged = [["time", "A1", None, "B2", None], [None, "Pressure", "Flow", "Pressure", "Flow"]]
    series = read(workbook({"S": [*merged, ["unit", "bar", "L/s", "bar", "L/s"], ["2026-01-05", 1, 2, 3, 4]]}))
    assert values(series) == {"A1 Pressure": [1e5], "A1 Flow": [2e-3], "B2 Pressure": [3e5], "B2 Flow": [4e-3]}
    assert values(read(rows('"P1\n(bar)",102', "1,2"))) == {"P1": [1e5], "102": [2]}
    logger = (
        "TOA5,Works,CR1000,77\nTIMESTAMP,RECORD,P1,P2\nTS,RN,psi,bar\n,,Smp,Smp\n2026-01-05,0,0,1\n2026-01-06,1,0,2"
    )
    assert values(read(logger)) == {"P1": [0, 0], "P2": [1e5, 2e5]}


def test_columns_of_one_name_are_never_mixed(read):
    assert values(read(rows("P1,P1,n1,N1", "1,2,3,4"))) == {"P1 #1": [1], "P1 #2": [2], "n1": [3], "N1": [4]}
    with pytest.raises(InputError, match="Line 4 starts a table with other columns"):
        read(rows("P1,P2", "1,2", "1,2") + rows("P2,P1", "2,1"))


def test_a_broken_file_in_a_zip_is_named_and_a_sheet_can_be_chosen(read):
    with asks("day_first", r"^b\.csv: "):
        read(zipped({"a.csv": rows("P1", 1).encode(), "b.csv": b"time,P2\n01/02/2026,1\n"}))
    book = workbook({name: [["date", name], ["2026-01-05", 1]] for name in ("P1", "P2")})
    assert values(read(book, sheet="P2")) == {"P2": [1]}
    with asks("sheet"):
        read(book, sheet="P3")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"time,P1\n", "No times or numbers"),
        (b"<html><table></table></html>", "not a table"),
        (b"PAR1 and nothing else", "damaged"),
        (gzip.compress(b"time,P1\n" * 100)[:-12], "damaged"),
        (zipped({}), "no readings"),
        (b"meter,2026-01-05,2026-01-06\nM1,1,2\nM2,3,4\nM3,5,6\nM4,5,6\n", "Transpose"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_limits_count_all_parts_before_loading_them(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SAMPLES", 100)
    part = rows("P1", *range(30)).encode()
    assert read(part).rows == 30
    for content in (zipped({"a.csv": part, "b.csv": part}), workbook({"A": [["time"], *[[]] * 20, [None] * 9 + [1]]})):
        with pytest.raises(InputError, match="limit is 100"):
            read(content)


def test_a_sheet_with_a_far_corner_is_refused_unloaded(read):
    with pytest.raises(InputError, match="cells in one workbook"):
        read(workbook({"A": [["time"], *[[]] * 3000, [None] * 16_000 + [1]]}))


def test_a_name_inside_a_zip_is_only_a_name(read, tmp_path):
    assert read(zipped({"../../P1.csv": text([["time", "value"], ["2026-01-05", 1]])})).channels[0].origin == "P1"
    assert not (tmp_path.parents[1] / "P1.csv").exists()
