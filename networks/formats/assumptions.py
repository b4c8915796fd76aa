"""Fill in what a file does not say about its pipes, and say what was filled in."""

from dataclasses import replace

import numpy as np

from networks.formats.options import ImportOptions
from networks.formats.vocabulary import MATERIAL_WORDS
from networks.messages import Text
from networks.physics.arrays import Bools, Ints
from networks.physics.findings import Finding, finding_on
from networks.physics.materials import MATERIALS, UNKNOWN
from networks.physics.network import PipeNetwork
from networks.physics.pipe_tables import MAX_BORE_M, MIN_BORE_M, standard_wall_m

_USUAL_BORE_M = 0.15
_WALL_TO_BORE = (0.002, 0.5)


def complete_pipes(network: PipeNetwork, options: ImportOptions) -> tuple[PipeNetwork, list[Finding]]:
    """Set `material` from `material_text`, and replace each bore and wall that is NaN or impossible."""
    texts, which = np.unique(network.material_text, return_inverse=True)
    material = np.array([MATERIAL_WORDS.meaning(text, options.materials) or UNKNOWN for text in texts.tolist()])[which]
    no_bore = ~((network.bore_m >= MIN_BORE_M) & (network.bore_m <= MAX_BORE_M))
    usual_m = _USUAL_BORE_M if no_bore.all() else float(np.quantile(network.bore_m[~no_bore], 0.5, method="lower"))
    default_m = options.default_diameter_mm / 1000 if options.default_diameter_mm else usual_m
    bore_m = np.where(no_bore, default_m, network.bore_m)
    ratio = network.wall_m / bore_m
    no_wall = no_bore | ~((ratio >= _WALL_TO_BORE[0]) & (ratio <= _WALL_TO_BORE[1]))
    wall_m = np.where(no_wall, standard_wall_m(material, bore_m), network.wall_m)
    odd_wall = no_wall & ~no_bore & (network.wall_m > 0)
    assumed = no_wall | network.wall_assumed
    network = replace(network, material=material, bore_m=bore_m, wall_m=wall_m, wall_assumed=assumed)
    return network, [*_unknown_materials(network), *_bores(network, no_bore), *_walls(network, odd_wall)]


def _first_edges(network: PipeNetwork, chosen: Bools) -> Ints:
    return np.flatnonzero(chosen & (network.pipe_from_m == 0))


def _unknown_materials(network: PipeNetwork) -> list[Finding]:
    edges, findings = _first_edges(network, network.material == UNKNOWN), []
    for text, first, count in zip(*np.unique(network.material_text[edges], True, False, True), strict=True):
        en, zh = (
            (f"the unknown material “{text}”", f"的管材“{text}”无法识别") if text else ("no material", "没有管材信息")
        )
        message = Text(
            f"{count:,} pipes have {en}. They are taken as iron, with a very uncertain wave speed. "
            "Name the material in the mapping's materials table.",
            f"{count:,} 根管道{zh}，已按铁管处理，波速很不确定。请在管材对照表中指定管材。",
        )
        findings.append(finding_on(network, edges[first], "material_unknown", message))
    return findings


def _bores(network: PipeNetwork, no_bore: Bools) -> list[Finding]:
    if no_bore.all():
        text = Text(
            f"No pipe has a usable diameter, so {network.bore_m[0] * 1000:g} mm is assumed. "
            "Name the diameter's field and unit in the mapping, or set default_diameter_mm.",
            f"所有管道均无有效管径，已假定为 {network.bore_m[0] * 1000:g} mm。请指定管径字段和单位，或设置默认管径。",
        )
        return [finding_on(network, 0, "diameter_assumed", text)]
    findings = []
    for edge in _first_edges(network, no_bore).tolist():
        pipe, bore_mm = network.pipe_id[edge], network.bore_m[edge] * 1000
        text = Text(
            f"Pipe {pipe} has no usable diameter, so {bore_mm:g} mm is assumed.",
            f"管道 {pipe} 无有效管径，已假定为 {bore_mm:g} mm。",
        )
        findings.append(finding_on(network, edge, "diameter_assumed", text))
    return findings


def _walls(network: PipeNetwork, odd: Bools) -> list[Finding]:
    edges, findings = _first_edges(network, network.wall_assumed), []
    for material, first, count in zip(*np.unique(network.material[edges], True, False, True), strict=True):
        name = MATERIALS[material].name
        text = Text(
            f"{count:,} pipes ({name.en}) have no wall thickness. A standard wall is assumed, "
            "which makes their wave speed less certain.",
            f"{count:,} 根管道（{name.zh}）没有壁厚，已采用标准壁厚，其波速的不确定度相应增大。",
        )
        findings.append(finding_on(network, edges[first], "wall_assumed", text))
    for edge in _first_edges(network, odd).tolist():
        text = Text(
            f"The wall of pipe {network.pipe_id[edge]} does not fit its diameter, so a standard wall is assumed.",
            f"管道 {network.pipe_id[edge]} 的壁厚与管径不符，已采用标准壁厚。",
        )
        findings.append(finding_on(network, edge, "wall_assumed", text))
    return findings
