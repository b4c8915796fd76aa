"""`leakweb replay`, and the formulas that it takes."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.flow_replay import score
from benchmarks.flow_years import MadeLeak, inflow
from detection.flow.zone import parse_formula
from leakweb.cli import main
from tests.cases import case
from tests.flow.helpers import as_csv, between, only


@pytest.fixture
def replay(capsys):
    def run(*words):
        return main(["replay", *map(str, words)]), *capsys.readouterr()

    return run


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Twelve days in two files of m3/h, and a tank that takes in 5 L/s through all of day 10."""
    monkeypatch.chdir(tmp_path)
    demand = inflow(12, [MadeLeak(8.5, 10)])
    filling = 0.005 * between(demand, 10, 11)
    meter = replace(demand, values=demand.values + filling)
    level_m = 1 + np.cumsum(filling) * 900 / (np.pi * 8**2)
    (tmp_path / "a.csv").write_bytes(as_csv(only(meter, between(meter, 0, 6)), "FM-1", 3600))
    (tmp_path / "b.csv").write_bytes(as_csv(only(meter, between(meter, 5, 12)), "FM-1", 3600))
    ripple_m = np.random.default_rng(0).normal(0, 0.001, len(level_m))
    (tmp_path / "tank.csv").write_bytes(as_csv(replace(demand, values=level_m + ripple_m), "T1", 1))


_FLOWS = ("--flows", "b.csv", "a.csv", "--flow-unit", "m3/h")


def test_a_filling_tank_is_no_leak(files, replay):
    status, out, err = replay(*_FLOWS, "--levels", "tank.csv", "--tank", "T1=16", "--zone", "N=FM-1-T1", "--json")
    (alarm,) = map(json.loads, out.splitlines())
    assert status == 0
    assert (alarm["zone"], alarm["detected_at"][:10]) == ("N", "2019-01-15")
    assert alarm["flow_lps"] == pytest.approx(10, rel=0.15)
    assert "100%" in err


def test_without_a_formula_each_meter_is_a_zone(files, replay):
    assert re.match(r"2019-01-15 13:.0  FM-1: [\d.]+ L/s ± 0.\d since 2019-01-15 1", replay(*_FLOWS)[1])


def test_the_time_zone_that_a_file_states_is_followed(files, replay, tmp_path):
    (tmp_path / "c.csv").write_bytes(
        as_csv(inflow(10, [MadeLeak(8.5, 10)])).replace(b"Z,", b",").replace(b"time", b"time (CET-CEST)")
    )
    assert re.fullmatch(r"2019-01-15T13:.*\+01:00", json.loads(replay("--flows", "c.csv", "--json")[1])["detected_at"])


def test_a_short_record_says_that_nothing_was_watched(files, replay):
    _, out, err = replay("--flows", "a.csv", "--flow-unit", "m3/h")
    assert "Nothing was watched" in err
    assert "No leak" not in out


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (("--flows", "a.csv"), "--flow-unit"),
        (("--flows", "none.csv"), "none.csv"),
        ((*_FLOWS, "--zone", "N=FM-1", "--zone", "S=FM2"), "FM2"),
        ((*_FLOWS, "--zone", "FM-1"), "--zone"),
        ((*_FLOWS, "--zone", "N=FM-1+"), "cannot be read"),
        ((*_FLOWS, "--zone", "N=FM-1-T1", "--levels", "tank.csv"), "diameter"),
        ((*_FLOWS, "--holidays", "25/12"), "2026-12-25"),
        ((*_FLOWS, "--false-alarms", "0"), "between"),
        ((*_FLOWS, "--pressures", "a.csv"), "--model"),
    ],
)
def test_bad_input_gets_one_message(files, replay, words, told):
    status, out, err = replay(*words)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert told in err


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("a + b－c", ((1, "a"), (1, "b"), (-1, "c"))),
        ("-fm-1-b", ((-1, "FM-1"), (-1, "b"))),
        ('"x-y"+东 区', ((1, "x-y"), (1, "东 区"))),
    ],
)
def test_formulas(formula, terms):
    assert parse_formula(formula, ["FM-1"]) == terms


def test_the_published_year_of_l_town(replay):
    town = case("l-town")
    if not (town.parents[1] / "score_replay.py").exists():
        pytest.skip("needs score_replay.py beside the reference cases")
    flows = town / "published/2018_SCADA_Flows.csv"
    _, out, _ = replay("--flows", flows, "--flow-unit", "m3/h", "--zone", "AB=p227+p235-PUMP_1", "--json")
    truth = town / "leaks_2018.csv", town / "resimulated-2018/leak_flows_m3h.csv.gz"
    scores = score(town.parents[1], *truth, list(map(json.loads, out.splitlines())))
    assert scores["large_detected"] == 9
    assert scores["small_detected"] >= 1
    assert scores["extra_alarms"] <= 3
    assert scores["burst_median_delay_h"] <= 2
    assert scores["burst_median_size_error"] <= 0.15
