"""The 30-node network of Chen et al. 2018 (doi 10.12677/jwrr.2018.72016), rebuilt from the paper's table 1."""

import numpy as np

ROWS, COLUMNS = 5, 6
PUBLISHED_R2 = {(12, 15, 23): 0.905, (4, 23, 26): 0.852, (11, 20, 31): 0.811, (2, 12, 21): 0.806}
# Pipes 2 to 50: five along a row, then six down to the next.
_BORES_MM = (
    *(600, 600, 500, 500, 400), *(600, 600, 500, 500, 400, 400),
    *(600, 500, 500, 400, 400), *(600, 500, 500, 400, 400, 350),
    *(500, 500, 400, 400, 350), *(500, 500, 400, 400, 350, 350),
    *(500, 400, 400, 350, 350), *(500, 400, 400, 350, 350, 300),
    *(400, 400, 350, 350, 300),
)  # fmt: skip
_LONG_PIPE = 13  # the table gives it 2,000 m, unlike the rest of its row


def node_xy_m() -> np.ndarray:
    """Nodes 2 to 31, then the source, as EPANET orders them."""
    return np.array([*((1000 * (n % COLUMNS), -2000 * (n // COLUMNS)) for n in range(ROWS * COLUMNS)), (-50, 0)], float)


def grid_model() -> bytes:
    ends = []
    for first in range(2, 2 + ROWS * COLUMNS, COLUMNS):
        ends += [(node, node + 1, 1000) for node in range(first, first + COLUMNS - 1)]
        ends += [(node, node + COLUMNS, 2000) for node in range(first, first + COLUMNS)]
    pipes = [
        f"{pipe} {a} {b} {2000 if pipe == _LONG_PIPE else length_m} {bore_mm} 140"
        for pipe, ((a, b, length_m), bore_mm) in enumerate(zip(ends[:-COLUMNS], _BORES_MM, strict=True), 2)
    ]
    nodes = range(2, 2 + ROWS * COLUMNS)
    lines = [
        *("[JUNCTIONS]", *(f"{node} 48 50" for node in nodes)),
        *("[RESERVOIRS]", "1 100", "[PIPES]", "1 1 2 50 800 140", *pipes),
        *("[COORDINATES]", *(f"{node} {x} {y}" for node, (x, y) in zip([*nodes, 1], node_xy_m(), strict=True))),
        *("[OPTIONS]", "Units LPS", "[END]"),
    ]
    return "\n".join(lines).encode()
