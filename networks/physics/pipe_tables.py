"""The wall that a pipe of a given material and size usually has."""

import numpy as np

from networks.physics.arrays import Floats, Strings

MIN_BORE_M, MAX_BORE_M = 0.005, 6.0

# Bore and wall in mm. Walls between the rows are interpolated.
_DUCTILE_K9 = ((5, 1.5), (60, 6.0), (167, 6.0), (6000, 58.5))  # ISO 2531: 9 * (0.5 + DN / 1000), at least 6
_WALLS_MM = {
    "ductile_iron": _DUCTILE_K9,
    "unknown": _DUCTILE_K9,
    "cast_iron": ((5, 1.5), (50, 7.3), (6000, 116.4)),  # ISO 13 class A: 11/12 * (7 + DN / 50)
    "steel": ((5, 1.5), (15, 2.8), (50, 3.5), (150, 4.5), (200, 6), (500, 8), (800, 10), (1200, 14), (6000, 45)),
    "copper": ((5, 0.8), (25, 1.3), (50, 1.8), (100, 2.8), (6000, 150)),
    "concrete": ((5, 1.5), (100, 30), (400, 50), (1000, 80), (2000, 140), (6000, 400)),
    "asbestos_cement": ((5, 1.5), (50, 9), (100, 12), (300, 25), (6000, 500)),
    "grp": ((5, 1.0), (100, 3.5), (300, 6), (6000, 100)),
    "pvc": ((5, 1.0), (38, 2.0), (6000, 6000 / 19)),  # SDR 21
    "plastic": ((5, 1.0), (34, 2.0), (6000, 6000 / 17)),
    "pe": ((5, 1.0), (18, 2.0), (63, 7.0), (105, 7.0), (6000, 6000 / 15)),  # SDR 11 for services, SDR 17 for mains
    "pp": ((5, 1.0), (18, 2.0), (6000, 6000 / 9)),  # SDR 11
}


def standard_wall_m(material: Strings, bore_m: Floats) -> Floats:
    wall_m = np.empty(len(bore_m))
    for name, table in _WALLS_MM.items():
        chosen = material == name
        wall_m[chosen] = np.interp(bore_m[chosen], *np.array(table).T / 1000)
    return wall_m
