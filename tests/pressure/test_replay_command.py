"""`leakweb replay --model`, from files to alarms."""

import json

import numpy as np
import pytest

from detection.formats.units import PA_PER_M
from leakweb.cli import main
from networks.times import to_iso
from tests.pressure import town

FILES = "--flows flows.csv --flow-unit m3/h --levels levels.csv --pressures pressures.csv --pressure-unit m"
ZONES = "--zone Town=MAIN-PUMP --zone Hill=PUMP-TANK"


def write(path, channels, factor):
    time_s = next(iter(channels.values())).time_s
    table = np.column_stack([channel.values * factor for channel in channels.values()])
    rows = (",".join([to_iso(t), *(f"{x:.3f}" for x in row)]) for t, row in zip(time_s, table, strict=True))
    path.write_text("\n".join([",".join(["time", *channels]), *rows]))


@pytest.fixture(scope="module")
def readings():
    return town.record(16, {"E41": town.burst(3.0, 12.4)})


@pytest.fixture
def run(readings, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(model=None, pressures=None, last_day=16):
        early = town.until(readings, last_day)
        (tmp_path / "town.inp").write_bytes(model or town.model("GPM"))
        write(tmp_path / "flows.csv", early.flows, 3600)
        write(tmp_path / "levels.csv", early.levels, 1)
        write(tmp_path / "pressures.csv", pressures or early.pressures, 1 / PA_PER_M)
        status = main(f"replay --model town.inp {FILES} {ZONES} --json".split())
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def test_a_flow_alarm_gets_its_pipe_from_readings_up_to_then(run):
    status, alarms, _ = run()
    (alarm,) = [alarm for alarm in alarms if alarm["zone"] == "Town"]
    assert (status, alarm["sources"]) == (0, ["flow", "pressure"])
    assert alarm["pipe"] in ("E41", "S31", "S41", "S32", "S42", "E40", "E42")
    assert alarm["flow_lps"] == pytest.approx(3.0, rel=0.2)
    assert alarm["started_at"] <= alarm["detected_at"] <= alarm["located_at"] < "2024-03-15"
    assert [alarm for alarm in run(last_day=14.6)[1] if alarm["zone"] == "Town"] == [alarm]


def test_a_model_that_does_not_converge_gives_one_message_and_no_alarms(run):
    status, alarms, err = run(model=town.model(extra="Trials 1\nUnbalanced Continue"))
    assert (status, alarms, len(err.splitlines())) == (2, [], 1)
    assert "does not converge" in err


def test_pressures_that_match_no_junction_are_refused(run, readings):
    status, alarms, err = run(pressures={"Church": readings.pressures["J22"]})
    assert (status, alarms, len(err.splitlines())) == (2, [], 1)
    assert "named as a junction" in err


def test_an_unknown_column_and_a_short_record_are_remarked(run, readings):
    short = town.until(readings, 2).pressures
    status, _, err = run(pressures={**short, "Church": short["J22"]}, last_day=2)
    assert status == 0
    assert "match no id in the model: Church" in err
    assert "three days" in err
