"""Things that a visitor does on more than one page."""

from playwright.sync_api import Locator, expect

from tests.browser.visitor import Visitor


def search_map(visitor: Visitor, text: str) -> Locator:
    """Look a pipe up, which also brings it to the middle of the map. Returns its details."""
    box = visitor.field("Pipe id or coordinates", "管道编号或坐标")
    box.fill(text)
    box.press("Enter")
    details = visitor.role("region", "Pipe details", "管道详情")
    expect(details).to_be_visible()
    return details


def click_map(visitor: Visitor, east_px: float = 0, south_px: float = 0) -> None:
    """Click this far from the middle of the map."""
    x, y = middle_of(visitor.role("application", "Map of the network", "管网地图"))
    visitor.page.mouse.click(x + east_px, y + south_px)


def middle_of(element: Locator) -> tuple[float, float]:
    box = element.bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(visitor: Visitor, element: Locator, right_px: float) -> None:
    element.scroll_into_view_if_needed()
    x, y = middle_of(element)
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    visitor.page.mouse.move(x + right_px, y, steps=3)
    visitor.page.mouse.up()


def pick_of(visitor: Visitor, transmitter: str) -> Locator:
    return visitor.role("slider", f"Pick of {transmitter}", f"{transmitter} 的到时")


def result_of(visitor: Visitor) -> Locator:
    return visitor.role("region", "Result", "定位结果")
