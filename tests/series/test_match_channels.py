import numpy as np
import pytest

from detection.formats.matching import match_channels
from detection.formats.series import Channel


def match(columns, names):
    channels = [Channel(name, "pressure", np.zeros(1), np.zeros(1)) for name in columns]
    found, unmatched = match_channels(channels, names)
    return {name: channel.name for name, channel in found.items()}, unmatched


@pytest.mark.parametrize(
    "column", ["pt01", " PT 01", "ＰＴ０１", "PT-1", "PT01.Pressure", "PT01压力", "PT01 (north)", "PT01_2026-01-05"]
)
def test_spellings_of_a_name(column):
    assert match([column, "spare"], ["PT01", "PT10"]) == ({"PT01": column}, ["spare"])


@pytest.mark.parametrize(
    ("column", "name"), [("PT1-1", "PT11"), ("PT01 inlet", "PT01"), ("p227", "227"), ("值", "压力")]
)
def test_names_that_only_look_alike(column, name):
    assert match([column], [name]) == ({}, [column])


def test_the_exact_name_wins_and_a_tie_matches_nothing():
    assert match(["pt1", "PT1"], ["PT1"]) == ({"PT1": "PT1"}, ["pt1"])
    assert match(["PT1 (in)", "PT1 (out)"], ["PT1"])[0] == {}
    assert match(["pt 1"], ["PT1", "pt1"])[0] == {}


@pytest.mark.parametrize(
    ("head", "matched"), [("time,pressure", True), ("Serial: 8841\ntime,value", True), ("time,PT02", False)]
)
def test_only_a_nameless_column_goes_by_its_file(read, head, matched):
    found, _ = match_channels(read(f"{head}\n2026-01-05,1\n", "pt01_2026-01-05.csv").channels, ["PT01"])
    assert bool(found) == matched
