"""Whatever the input, reading ends in sound channels or a refusal that a person can act on."""

import json
import tempfile
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel
from detection.formats.store import channels_from_bytes, channels_to_bytes
from detection.formats.summary import summarise
from detection.formats.write import recording_csv
from networks.messages import InputError, localise
from tests.series.forms import FORMS, Recording, text, workbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
many = settings(max_examples=100)

HEADERS = [
    "",
    "time",
    "Date",
    "t (ms)",
    "Hour",
    "ms",
    "P1",
    "P1 (kPa)",
    "Q (m3)",
    "value",
    "id",
    "unit",
    "status",
    "No.",
]
CELLS = [
    *(
        "",
        "NaN",
        "inf",
        "0",
        "1",
        "-1.5",
        "1,234",
        "1.234",
        "2,5",
        "1e999",
        "1e17",
        "-9999",
        "5 bar",
        "kPa",
        "Bad",
        '"',
    ),
    *("2026-01-05", "2025-10-26 02:30", "2025-03-30 02:30", "9999-99-99 99:99", "01/02/26", "13/02/2026 10:00Z", "P1"),
    *("10:00", "23:59:59.9", "14:11.6", "46027.5", "1767574029", "20260105", "2026年1月5日", "٣", "192", "1899-01-01"),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "timezone": st.sampled_from(["Europe/Rome", "UTC-3"]),
        "quantity": st.sampled_from(["pressure", "flow", "level"]),
        "unit": st.just("m"),
        "day_first": st.booleans(),
        "year_first": st.booleans(),
        "start": st.just("2026-01-05T10:00"),
        "time_unit": st.sampled_from(["s", "d", "ns"]),
        "rate_hz": st.sampled_from([1e-6, 100]),
        "decimal": st.just(","),
    },
)


@st.composite
def tables(draw):
    headers = draw(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=5))
    pools = [st.sampled_from(draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3))) for _ in headers]
    return [headers, *draw(st.lists(st.tuples(*pools), max_size=6))]


@cache
def saved(name):
    moments = [datetime(2026, 1, 5, tzinfo=UTC) + timedelta(milliseconds=10 * row) for row in range(24)]
    return FORMS[name].save(Recording(moments, {f"PT0{n}": [500.25 + n + row for row in range(24)] for n in (1, 2)}))


def read_bytes(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "data").write_bytes(content)
        return read_series(path, SeriesOptions(**options))


def check(content, options):
    try:
        series = read_bytes(content, **options)
    except InputError as error:
        assert error.text.en and error.text.zh != error.text.en
        assert error.question is None or error.question["option"] in {field.name for field in fields(SeriesOptions)}
        return
    json.dumps(localise(summarise(series), "en"), allow_nan=False)
    assert len({channel.name for channel in series.channels}) == len(series.channels)
    for channel in series.channels:
        assert channel.name and channel.time_s.shape == channel.values.shape
        assert (np.diff(channel.time_s) > 0).all() and np.isfinite([channel.time_s, channel.values]).all()


@many
@given(st.one_of(st.binary(max_size=200), st.text('0123456789:-.,;"\n\r\t Ta', max_size=120).map(str.encode)), OPTIONS)
def test_any_bytes(content, options):
    check(content, options)


@many
@given(tables(), st.sampled_from([",", ";", "\t", " ", "xlsx"]), OPTIONS)
def test_any_table(rows, separator, options):
    check(workbook({"A": rows}) if separator == "xlsx" else text(rows, separator), options)


@many
@given(st.sampled_from(sorted(FORMS)), st.floats(0, 1), st.integers(0, 2000), st.binary(max_size=4), OPTIONS)
def test_any_damage(name, where, lost, inserted, options):
    content = saved(name)
    at = int(where * len(content))
    check(content[:at] + inserted + content[at + lost :], options)


@given(st.dictionaries(st.sampled_from([f.name for f in fields(SeriesOptions)]), st.text() | st.floats() | st.just([])))
def test_any_options(given_options):
    try:
        options = SeriesOptions.from_json(given_options)
    except InputError:
        return
    assert SeriesOptions.from_json(json.loads(json.dumps(options.to_json()))) == options


@given(st.lists(st.sets(st.integers(0, 10**8), min_size=1, max_size=20), min_size=1, max_size=4))
def test_written_and_stored_channels_come_back(clocks_us):
    names = ["=1+1", '一号, "东"', "101", "PT 1"]
    channels = [
        Channel(name, "pressure", 1.75e9 + np.array(sorted(us)) / 1e6, 4e5 + 1.25 * np.arange(len(us)), "kPa")
        for name, us in zip(names, clocks_us, strict=False)
    ]
    content = recording_csv(channels)
    assert b",'=1+1" in content
    for copies in (read_bytes(content).channels, channels_from_bytes(channels_to_bytes(channels))):
        for copy, channel in zip(copies, channels, strict=True):
            assert (copy.name, copy.quantity, copy.source_unit) == (channel.name, "pressure", "kPa")
            np.testing.assert_allclose(copy.time_s, channel.time_s, rtol=0, atol=5e-7)
            np.testing.assert_allclose(copy.values, channel.values, rtol=1e-12)
