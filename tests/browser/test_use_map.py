"""The map's search, details, labels and basemaps, and the choice of units and language."""

import re

from playwright.sync_api import expect

from tests.api.helpers import corner
from tests.browser.steps import search_map

_PAINTED = """() => [...document.querySelectorAll("canvas.leaflet-tile")].some((tile) => {
    const copy = new OffscreenCanvas(tile.width, tile.height).getContext("2d");
    copy.drawImage(tile, 0, 0);
    return copy.getImageData(0, 0, tile.width, tile.height).data.some(Boolean);
})"""


def test_pipes_are_found_by_id_coordinates_or_keyboard_in_the_chosen_units_and_language(english, shared_town):
    page = english.page
    english.open(shared_town.page())
    assert page.evaluate(_PAINTED)
    for pipe, ends, form in (("E00", ((0, 0), (1, 0)), "{0}, {1}"), ("E23", ((2, 3), (3, 3)), "{1}°N {0}°E")):
        middle = [(a + b) / 2 for a, b in zip(*(corner(*end) for end in ends), strict=True)]
        expect(search_map(english, form.format(*middle))).to_contain_text(f"Pipe {pipe}")
    expect(search_map(english, "n21")).to_contain_text("Bore200 mm")

    page.get_by_role("button", name="Units").click()
    page.get_by_label("Length").select_option("ft")
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="中文").click()
    english.language = "zh"
    expect(english.link("Overview", "总览")).to_be_visible()
    english.settle()
    expect(page.locator(".leaflet-control-scale")).to_contain_text("ft")

    # Both choices reloaded the page, and the map is still on the pipe.
    page.get_by_role("application").press("Enter")
    details = english.role("region", "Pipe details", "管道详情")
    expect(details).to_contain_text(re.compile("管道 N21.*内径7.9 in"))


def test_a_chosen_basemap_is_drawn_and_a_name_with_markup_stays_text(english, town):
    """The application's own icon stands in for every tile."""
    page, icon = english.page, "/static/app/favicon.svg"
    english.open(town.page("settings"))
    for kind, address, asked in (
        ("xyz", icon + "?at={z}/{x}/{y}", r"\?at=\d+/\d+/\d+$"),
        ("amap", icon + "?shifted={z}/{x}/{y}", r"\?shifted=\d+/\d+/\d+$"),
        ("wms", icon, r"request=GetMap&layers=roads&.*srs=EPSG%3A3857&bbox="),
    ):
        page.get_by_label("Basemap").select_option(kind)
        page.get_by_label("Address").fill(address)
        if kind == "wms":
            page.get_by_label("Layers").fill("roads")
        page.get_by_role("button", name="Save").first.click()
        expect(page.locator(".basemap img").first).to_have_attribute("src", re.compile(asked))

    name, (lon, lat) = "<i id=planted>T5</i>", corner(1, 1)
    town.client.post(f"networks/{town.id}/transmitters/", json={"name": name, "lon": lon, "lat": lat})
    english.follow(town.page())
    expect(page.locator(".marker-label", has_text=name)).to_be_visible()
    expect(page.locator("#planted")).to_have_count(0)
