"""The map's search, details and labels, and the choice of units and language."""

from playwright.sync_api import expect

from tests.api.helpers import corner
from tests.browser.steps import search_map

_PAINTED = """() => [...document.querySelectorAll("canvas.leaflet-tile")].some((tile) => {
    const copy = new OffscreenCanvas(tile.width, tile.height).getContext("2d");
    copy.drawImage(tile, 0, 0);
    return copy.getImageData(0, 0, tile.width, tile.height).data.some(Boolean);
})"""


def test_pipes_are_drawn_and_found_by_id_or_by_coordinates_in_either_order(english, town):
    english.open(town.page())
    assert english.page.evaluate(_PAINTED)
    expect(search_map(english, "n21")).to_contain_text("Bore200 mm")
    for pipe, ends, form in (("E00", ((0, 0), (1, 0)), "{0}, {1}"), ("E23", ((2, 3), (3, 3)), "{1}°N {0}°E")):
        middle = [(a + b) / 2 for a, b in zip(*(corner(*end) for end in ends), strict=True)]
        expect(search_map(english, form.format(*middle))).to_contain_text(f"Pipe {pipe}")


def test_a_name_with_markup_stays_text_on_the_map(english, town):
    name, (lon, lat) = "<i id=planted>T5</i>", corner(1, 1)
    town.client.post(f"networks/{town.id}/transmitters/", json={"name": name, "lon": lon, "lat": lat})
    english.open(town.page())
    expect(english.page.locator(".marker-label", has_text=name)).to_be_visible()
    expect(english.page.locator("#planted")).to_have_count(0)


def test_units_and_language_are_chosen_and_remembered(english, town):
    page = english.page
    english.open(town.page())
    page.get_by_role("button", name="Units").click()
    page.get_by_label("Length").select_option("ft")
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    expect(search_map(english, "N21")).to_contain_text("7.9 in")

    page.get_by_role("button", name="中文").click()
    english.language = "zh"
    expect(english.link("Overview", "总览")).to_be_visible()
    expect(search_map(english, "N21")).to_contain_text("内径7.9 in")
