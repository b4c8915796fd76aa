"""Calibrating from hydrant tests, and planning more transmitters."""

import re

from playwright.sync_api import expect

from tests.api.helpers import corner, small_pipes
from tests.api.hydrants import PIPES, wave_csv
from tests.browser.steps import search_map


def test_hydrant_tests_lead_to_a_calibrated_library_that_can_be_undone(english, town):
    page, (first, *others) = english.page, PIPES[:3]
    for pipe in others:
        town.client.post(
            f"networks/{town.id}/hydrant-tests/",
            data={"pipe": pipe, "offset_m": 150},
            files={"file": ("test.csv", wave_csv(pipe))},
        ).raise_for_status()
    english.open(town.page("calibration"))
    at = small_pipes().position(small_pipes().place(first, 150))
    search_map(english, f"{at.lon:.7f}, {at.lat:.7f}")
    page.get_by_role("button", name="Add a hydrant test here").click()
    expect(page.get_by_text(f"Pipe {first}, 150 m from its start")).to_be_visible()
    english.drop("Recording of the test", "", "test.csv", wave_csv(first))
    events = page.get_by_role("table", name="Events at known places").locator("tbody tr")
    expect(events).to_have_count(3)

    page.get_by_role("button", name="Calibrate", exact=True).click()
    expect(events).to_have_text([re.compile(r"\d m → [\d.]+ m")] * 3)
    expect(page.get_by_role("table", name="Clocks").locator("tbody tr")).to_have_text([re.compile("^T2")])
    english.check_accessibility()
    page.get_by_role("button", name="Apply as a new library").click()
    expect(page.get_by_text("Calibrated wave speeds and clocks.")).to_be_visible()
    assert town.get("")["wave_settings"]["speed_factors"]["steel/medium"] < 0.92
    assert town.client.get("alarms/", params={"network": town.id}).json()["results"] == []

    page.get_by_role("button", name="Undo calibration").click()
    page.get_by_role("button", name="Use the formula's speeds").click()
    expect(page.get_by_role("button", name="Apply as a new library")).to_be_visible()
    assert town.get("")["wave_settings"]["speed_factors"] == {}


def test_proposed_sites_show_their_gain_and_become_planned_transmitters(visitor, town):
    page = visitor.page
    visitor.open(town.page("placement"))
    expect(visitor.text("Median search", "排查长度中位数")).to_be_visible()
    expect(page.locator(".map > .map-canvas .leaflet-lines-pane path[d*=L]").first).to_be_attached()
    expect(search_map(visitor, "E11")).to_contain_text(re.compile(visitor.t(r"search here: \d", r"此处预计排查 \d")))

    visitor.field("How many", "台数").fill("2")
    visitor.text("Allowed sites, burst size and noise", "可选位置、爆管规模和噪声").click()
    rows = [f"H{number},{lon},{lat}\n" for number, (lon, lat) in enumerate([corner(1, 1), corner(2, 3), corner(3, 1)])]
    visitor.drop("List of allowed sites", "可选位置清单", "hydrants.csv", "".join(["id,lon,lat\n", *rows]).encode())
    visitor.button("Propose sites", "推荐位置").click()
    sites = visitor.role("table", "Proposed sites", "推荐位置").locator("tbody tr")
    expect(sites).to_have_text([re.compile(r"^H\d.*\d m.*%")] * 2)
    visitor.check_accessibility()

    visitor.button("List as transmitters, not yet in use", "列为变送器（暂不启用）").click()
    expect(visitor.text("They are listed as transmitters", "已列入变送器")).to_be_visible()
    assert [one["enabled"] for one in town.get("transmitters/") if one["name"].startswith("H")] == [False, False]


def test_pressure_sensors_are_planned_on_the_same_page(english, shared_town):
    english.open(shared_town.page("placement?kind=pressure"))
    expect(english.page.get_by_text("This needs an EPANET model")).to_be_visible()
