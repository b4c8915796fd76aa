"""`leakweb inspect`, against readings of the same files by other means."""

import csv
import json
import math
from statistics import fmean

import openpyxl
import pytest

from leakweb.cli import main
from networks.formats.export import write_network
from networks.physics.demo_network import demo_network
from tests.cases import case


@pytest.fixture
def inspect(capsys):
    def run(*arguments):
        assert main(["inspect", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def check_channels(found, header, rows, unit):
    assert found["rows"] == len(rows)
    assert [channel["name"] for channel in found["channels"]] == header
    for channel, cells in zip(found["channels"], zip(*rows, strict=True), strict=True):
        numbers = [number for number in map(float, cells) if not math.isnan(number)]
        assert channel["mean"] == pytest.approx(fmean(numbers), rel=1e-10)
        assert (channel["unit"], channel["missing"]) == (unit, len(rows) - len(numbers))


@pytest.mark.parametrize(("name", "end"), [("rig_1_pump", "00:25:06.400Z"), ("rig_4_pumps", "16:07:43.128Z")])
def test_the_test_rig(inspect, name, end):
    path = case(f"real/{name}.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    found = inspect(path)
    check_channels(found, header[1:9], [row[1:9] for row in rows if ":" in row[0]], None)
    assert found["step_s"] == 0.1 and found["end"].endswith(end)


def test_the_published_flows(inspect):
    path = case("l-town/published/2018_SCADA_Flows.csv")
    header, *rows = (line.split(";")[1:] for line in path.read_text().replace(",", ".").splitlines())
    found = inspect(path)
    check_channels(found, header, rows, None)
    assert (found["start"], found["end"], found["step_s"]) == (
        "2018-01-01T00:00:00.000Z",
        "2018-12-31T23:55:00.000Z",
        300,
    )


def test_the_zone_inflows(inspect):
    path = case("real/bwdf_inflow.xlsx")
    book = openpyxl.load_workbook(path, read_only=True)
    rows = list(book.active.iter_rows(min_row=2, min_col=2, values_only=True))
    book.close()
    found = inspect(path, "--timezone", "Europe/Rome")
    check_channels(found, [f"DMA {number}" for number in range(1, 11)], rows, "L/s")
    assert (found["start"], found["end"], found["step_s"]) == (
        "2020-12-31T23:00:00.000Z",
        "2023-03-31T21:00:00.000Z",
        3600,
    )


def test_real_pipes(inspect):
    path = case("real/rwanda_pipes.geojson")
    found = inspect(path)
    assert (found["kind"], found["pipes"]) == ("network", len(json.loads(path.read_text())["features"]))


def test_the_readable_forms(tmp_path, capsys):
    write_network(demo_network()[0], tmp_path / "pipes.gpkg")
    (tmp_path / "a.csv").write_text("time,P\x1b1 (bar)\n2026-01-05 10:00,4\n2026-01-05 10:01,5\n")
    assert main(["inspect", str(tmp_path / "pipes.gpkg")]) == main(["inspect", str(tmp_path / "a.csv")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"Connected parts 1", "Step 60 s", "P 1 pressure bar 2 0 60 4.5 4 5"} <= set(lines)
    assert lines[-1].startswith("Warning: The times name no time zone")


def test_a_question_names_its_flag(tmp_path, capsys, inspect):
    (path := tmp_path / "a.csv").write_text("time,P1\n01/02/2026 10:00,4\n")
    assert main(["inspect", str(path)]) == 2
    output = capsys.readouterr()
    assert not output.out and "a.csv" in output.err and "--day-first or --month-first" in output.err
    assert inspect(path, "--month-first")["start"] == "2026-01-02T10:00:00.000Z"
