"""Dragging, misplacing and removing a transmitter. The wave journey adds, moves and disables one."""

import re

from playwright.sync_api import expect

from tests.browser.steps import drag


def test_the_library_follows_a_dragged_and_a_removed_transmitter(english, town):
    page, library = english.page, town.get("")["library"]["id"]
    english.open(town.page("transmitters"))
    row = page.get_by_role("row").filter(has_text="T2")
    row.get_by_role("button", name="T2").click()

    drag(english, page.locator(".map > .map-canvas .leaflet-marker-draggable"), 25)
    expect(row).to_contain_text(re.compile(r"\d\d m, check"))
    expect(page.get_by_text("Library ready")).to_be_visible()
    assert (town.get("")["library"] or {}).get("id") != library

    english.allow("status of 400")
    page.get_by_label("Longitude").fill("8.2")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text(re.compile(r"T2 is [\d,]+ m from the nearest pipe"))).to_be_visible()

    page.get_by_role("button", name="Remove").click()
    page.get_by_role("dialog").get_by_role("button", name="Remove").click()
    expect(page.get_by_text(", 3 transmitters")).to_be_visible()
