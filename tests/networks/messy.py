"""A clean shapefile, saved again as a utility's own GIS would have it."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapely
from shapely.ops import substring

from tests.networks.files import write_shapes, zipped

GAP_M = 0.2
_MATERIALS = {"steel": "钢管", "ductile iron": "球墨铸铁", "cast iron": "灰口铸铁", "PVC": "聚氯乙烯"}


def resave(clean: Path, folder: Path) -> Path:
    """Chinese fields in GBK with no .cpg, mains that run on through their tees, and every line 20 cm short."""
    meta, _, wkb, values = pyogrio.raw.read(clean)
    column = dict(zip(meta["fields"], values, strict=True))
    makes = list(zip(column["DIAM_MM"], column["WALL_MM"], column["MATERIAL"], strict=True))
    lines = _unsplit([shapely.get_coordinates(line) for line in shapely.from_wkb(wkb)], makes)
    gap = GAP_M / pyproj.CRS(meta["crs"]).axis_info[0].unit_conversion_factor
    shapes = [shapely.LineString(line) for line in lines.values()]
    shapes = [substring(line, gap, line.length) if line.length > 10 * gap else line for line in shapes]
    columns = {
        "管段编号": [column["PIPE_ID"][row] for row in lines],
        "管径": [f"DN{makes[row][0]:g}" for row in lines],
        "壁厚": [makes[row][1] for row in lines],
        "管材": [_MATERIALS[makes[row][2]] for row in lines],
    }
    path = write_shapes(folder / "messy/供水管线.shp", np.array(shapes), columns, meta["crs"], encoding="GBK")
    path.with_suffix(".cpg").unlink(missing_ok=True)
    return zipped(path.parent)


def _unsplit(lines, makes):
    """Pairs of like pipes that meet at a junction become one line, under the first one's id."""
    at_node = defaultdict(list)
    for row, line in enumerate(lines):
        for tip in (line[0], line[-1]):
            at_node[tuple(tip)].append(row)
    kept, used = dict(enumerate(lines)), set()
    for node, rows in at_node.items():
        free = [row for row in rows if row not in used and len(rows) > 2]
        pair = next(((a, b) for a in free for b in free if a < b and makes[a] == makes[b]), None)
        if pair:
            first, second = (kept[row] if tuple(kept[row][0]) == node else kept[row][::-1] for row in pair)
            kept[pair[0]] = np.vstack([first[::-1], second[1:]])
            del kept[pair[1]]
            used.update(pair)
    return kept
