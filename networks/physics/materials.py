"""Pipe materials and their stiffness."""

from dataclasses import dataclass

from networks.messages import Text


@dataclass(frozen=True)
class Material:
    name: Text
    modulus_pa: float  # short-term Young's modulus, which is what a wave feels
    speed_sigma: float  # relative uncertainty of a pipe's wave speed when its wall is known


UNKNOWN = "unknown"

MATERIALS: dict[str, Material] = {
    "steel": Material(Text("steel", "钢管"), 200e9, 0.03),
    "ductile_iron": Material(Text("ductile iron", "球墨铸铁"), 170e9, 0.03),
    "cast_iron": Material(Text("cast iron", "灰口铸铁"), 110e9, 0.03),
    "copper": Material(Text("copper", "铜管"), 120e9, 0.03),
    "concrete": Material(Text("concrete", "混凝土"), 35e9, 0.08),
    "asbestos_cement": Material(Text("asbestos cement", "石棉水泥"), 24e9, 0.06),
    "grp": Material(Text("glass-reinforced plastic", "玻璃钢"), 15e9, 0.15),
    "pvc": Material(Text("PVC", "聚氯乙烯"), 3e9, 0.05),
    "pe": Material(Text("polyethylene", "聚乙烯"), 1.2e9, 0.12),
    "pp": Material(Text("polypropylene", "聚丙烯"), 1.1e9, 0.12),
    "plastic": Material(Text("plastic of unknown kind", "塑料（种类不明）"), 2.2e9, 0.2),
    # Most mains are metal, but a plastic one is three times slower.
    UNKNOWN: Material(Text("unknown", "未知"), 170e9, 0.3),
}
