"""How soon the demo's first map is drawn, and how smoothly a 150,000-pipe network pans beside it.

Run `python -m benchmarks.first_map`. It starts its own server and Chromium, which draws without a GPU.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from tests.browser.visitor import DESKTOP, Visitor, launch
from tests.stack import Stack, finished_job

_BLOCK_DEGREES = 0.001
_VISITS = 5
_DRAWN = """() => document.querySelector(".map-canvas[aria-busy=false] canvas.leaflet-tile") && performance.now()"""
_WATCH_FRAMES = """() => {
    const times = (window.frameTimes = []);
    const note = (time) => times.push(time) && times === window.frameTimes && requestAnimationFrame(note);
    requestAnimationFrame(note);
}"""


def city(pipe_count: int) -> bytes:
    """GeoJSON of a crooked street grid, with a trunk main on every tenth street."""
    side = round((pipe_count / 2) ** 0.5)
    corners = np.stack(np.meshgrid(*[np.arange(side + 1.0)] * 2, indexing="ij"), axis=-1)
    corners = ((corners + np.random.default_rng(0).uniform(-0.3, 0.3, corners.shape)) * _BLOCK_DEGREES + (8, 45)).round(
        7
    )
    features = [
        {
            "type": "Feature",
            "properties": {"pipe_id": f"{way}{i}-{j}", "diam_mm": 150 if street % 10 else 500, "material": "steel"},
            "geometry": {"type": "LineString", "coordinates": [corners[i, j].tolist(), corners[end].tolist()]},
        }
        for i, j in np.ndindex(side, side)
        for way, end, street in (("E", (i + 1, j), j), ("N", (i, j + 1), i))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def open_map(browser: Browser, stack: Stack, path: str) -> tuple[Visitor, float]:
    """With an empty cache. Also gives the seconds from the first request until every tile is drawn."""
    visitor = Visitor(browser, stack.url, "en", DESKTOP)
    visitor.page.emulate_media(reduced_motion="no-preference")
    visitor.sign_in(stack.user, stack.password)
    visitor.page.goto(path, wait_until="commit")
    return visitor, visitor.page.wait_for_function(_DRAWN).json_value() / 1000


def first_maps_s(browser: Browser, stack: Stack, path: str) -> list[float]:
    times_s = []
    for _ in range(_VISITS):
        visitor, time_s = open_map(browser, stack, path)
        visitor.context.close()
        times_s.append(time_s)
    return times_s


def frames_ms(browser: Browser, stack: Stack, path: str) -> np.ndarray:
    """The time between frames while the map is dragged at four scales, with new tiles arriving."""
    visitor, _ = open_map(browser, stack, path)
    page, frames = visitor.page, []
    for _ in range(4):
        page.get_by_role("button", name="Zoom in").click()
        page.wait_for_timeout(400)
        visitor.settle()
        page.evaluate(_WATCH_FRAMES)
        for start_px, end_px in ((1300, 400), (400, 1300)):
            page.mouse.move(start_px, 500)
            page.mouse.down()
            page.mouse.move(end_px, 600, steps=30)
            page.mouse.up()
        frames += list(np.diff(page.evaluate("frameTimes")))
    visitor.context.close()
    return np.array(frames)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipes", type=int, default=150_000)
    pipe_count = parser.parse_args().pipes
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder), demo=True) as stack, stack.client() as client:
        accepted = client.post("networks/", data={"name": "City"}, files={"file": ("city.geojson", city(pipe_count))})
        assert finished_job(client, accepted, 600)["status"] == "succeeded"
        stack.wait_idle()
        paths = {"demo": "/", f"{pipe_count:,} pipes": f"/networks/{accepted.json()['id']}"}
        slow_frames_ms = []
        with sync_playwright() as playwright, launch(playwright) as browser:
            for name, path in paths.items():
                first_s, *later_s = first_maps_s(browser, stack, path)
                median_ms, slow_ms = np.percentile(frames_ms(browser, stack, path), (50, 95))
                slow_frames_ms.append(slow_ms)
                print(
                    f"{name}: first map {first_s:.2f} s at first, then {statistics.median(later_s):.2f} s; "
                    f"frames while panning {median_ms:.0f} ms (median), {slow_ms:.0f} ms (95th percentile)"
                )
    print(f"95th-percentile frame, large over demo: {slow_frames_ms[1] / slow_frames_ms[0]:.2f}")


if __name__ == "__main__":
    main()
