"""Conversions that only the front end makes. They run under Node, so no basemap is ever fetched."""

import json
import math
import subprocess
from pathlib import Path

import pytest

_FRONTEND = Path(__file__).parents[2] / "frontend"
_SCRIPT = """
import { runnerImport } from "vite";
globalThis.localStorage = { getItem: () => null };
globalThis.navigator ??= { language: "en" };
const [file, calls] = process.argv.slice(1);
const { module } = await runnerImport(file, { configFile: false });
console.log(JSON.stringify(JSON.parse(calls).map(([name, ...values]) => module[name](...values) ?? null)));
"""


def call(module, *calls):
    command = ["node", "--input-type=module", "-e", _SCRIPT, str(_FRONTEND / "src" / module), json.dumps(calls)]
    return json.loads(subprocess.run(command, cwd=_FRONTEND, capture_output=True, check=True).stdout)


def world_pixel(lon, lat, zoom):
    size = 256 * 2**zoom
    return (lon + 180) / 360 * size, (0.5 - math.log(math.tan(math.radians(45 + lat / 2))) / (2 * math.pi)) * size


def test_amap_tiles_are_moved_so_that_a_place_lies_under_its_wgs84_position():
    beijing, as_amap_draws_it, zoom = (116.404, 39.915), (116.410244, 39.916404), 17
    x, y = world_pixel(*beijing, zoom)
    shifted, pieces, abroad = call(
        "map/gcj02.ts", ["toGcj02", beijing], ["shiftedPieces", x // 256, y // 256, zoom], ["shiftedPieces", 66, 42, 7]
    )
    assert shifted == pytest.approx(as_amap_draws_it, abs=1e-6)
    amap_x, amap_y = world_pixel(*as_amap_draws_it, zoom)
    (piece,) = [piece for piece in pieces if (piece["x"], piece["y"]) == (amap_x // 256, amap_y // 256)]
    assert (piece["left"] + amap_x % 256, piece["top"] + amap_y % 256) == pytest.approx((x % 256, y % 256), abs=1.5)
    assert abroad == [{"x": 66, "y": 42, "left": 0, "top": 0}]


def test_typed_times_are_right_on_both_sides_of_a_change_to_summer_time():
    _, before, after, shown = call(
        "lib/time.ts",
        ["setTimeZone", "Europe/Berlin"],
        ["fromWallTime", "2026-03-29T01:59"],
        ["fromWallTime", "2026-03-29T03:00"],
        ["formatTime", 1774745999.9996, "millisecond"],
    )
    assert (before, after, shown) == ("2026-03-29T00:59:00.000Z", "2026-03-29T01:00:00.000Z", "2026-03-29 03:00:00.000")


def test_each_basemap_has_its_address_and_none_is_chosen_where_streets_would_mislead():
    tile, placed = {"x": 5, "y": 2, "z": 3}, {"revision": {}, "basemap": None}
    *addresses, default, simulated, local, problem = call(
        "map/tileSources.ts",
        ["tileAddress", {"kind": "osm"}, tile],
        ["tileAddress", {"kind": "xyz", "url": "https://{s}.tiles.example/{z}/{x}/{-y}.png"}, tile],
        ["tileAddress", {"kind": "tianditu", "key": "a&b"}, tile, "cva_w"],
        ["tileAddress", {"kind": "amap"}, tile],
        ["chooseBasemap", placed, ""],
        ["chooseBasemap", placed | {"simulated": True}, ""],
        ["chooseBasemap", {"revision": {"local_grid": True}, "basemap": {"kind": "osm"}}, ""],
        ["basemapProblem", {"kind": "xyz", "url": "/tiles/{zoom}/{x}/{y}.png"}],
    )
    assert addresses == [
        "https://tile.openstreetmap.org/3/5/2.png",
        "https://b.tiles.example/3/5/5.png",
        "https://t7.tianditu.gov.cn/DataServer?T=cva_w&x=5&y=2&l=3&tk=a%26b",
        "https://webrd04.is.autonavi.com/appmaptile?lang=zh_cn&size=1&scale=1&style=8&x=5&y=2&z=3",
    ]
    assert [chosen["kind"] for chosen in (default, simulated, local)] == ["osm", "none", "none"]
    assert "must hold {z}" in problem
