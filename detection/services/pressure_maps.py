"""A map at once, from pressures before and during a leak."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from detection.formats.units import PA_PER_M
from detection.pressure import zones
from detection.pressure.geography import middle_of
from detection.pressure.places import whereabouts
from detection.pressure.signatures import rank
from detection.services import pressure_locators as locators
from detection.services.pressure import Setup
from networks.messages import InputError, Text
from networks.models import Network
from networks.physics.arrays import Floats
from networks.physics.drawing import stretch_features
from networks.physics.hydraulics import Model
from networks.physics.network import Stretch

READING_NOISE_M, MEAN_NOISE_M = 0.03, 0.01  # of a difference: between two readings, and between two periods' means
_NODES_SHOWN = 200
_ODD_RATIO = 2.0


def locate(
    network: Network,
    setup: Setup,
    method: str,
    before_pa: Mapping[str, float],
    during_pa: Mapping[str, float],
    noise_m: float,
    flow_lps: float | None = None,
) -> dict[str, Any]:
    if unknown := sorted({*before_pa, *during_pa} - setup.layout.pressures.keys()):
        raise InputError(
            f"{unknown[0]!r} is not a placed sensor. Give it a junction, or leave it out.",
            f"{unknown[0]!r} 不是已设置的测点。请为其指定节点，或将其去掉。",
        )
    names, locator = locators.load(network, setup, method)
    before_m, during_m = (
        np.array([given.get(name, np.nan) for name in names]) / PA_PER_M for given in (before_pa, during_pa)
    )
    if method == locators.Method.RESIDUAL:
        found, region = _by_residual(setup, locator, before_m, during_m, noise_m, flow_lps)
    else:
        _require_all(method, names, during_m - before_m)
        found, weight = (_by_zones if method == "zones" else _by_trilateration)(setup, locator, before_m, during_m)
        # These two name a set of pipes, and claim neither a best one nor a probability.
        found, region = found | {"best": None, "within_reach": None}, _whole_pipes(setup.model, weight)
    distances_m = found.pop("distance_m", [None] * len(names))
    return found | {
        "method": method,
        "warnings": [*_unlike_the_model(network, setup, before_pa), *found["warnings"]],
        "region": stretch_features(setup.pipes, [stretch for stretch in region if setup.pipes.edges_of(stretch.pipe)]),
        "sensors": [
            {"name": name, **setup.point(node), "change_pa": change_m * PA_PER_M, "distance_m": distance_m}
            for name, node, change_m, distance_m in zip(
                names, locator.sensors, during_m - before_m, distances_m, strict=True
            )
            if np.isfinite(change_m)
        ],
    }


def _whole_pipes(model: Model, weight: Floats) -> list[Stretch]:
    """The pipes that have a weight, heaviest first."""
    links = model.pipes[np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]].tolist()
    return [Stretch(model.link_id[link], 0.0, float(model.length_m[link]), 0.0) for link in links]


def _unlike_the_model(network: Network, setup: Setup, before_pa: Mapping[str, float]) -> Iterator[Text]:
    usual_pa = locators.model_pressures_pa(network, setup)
    if (
        usual_pa
        and not 1 / _ODD_RATIO < np.median([usual_pa[name] / pa for name, pa in before_pa.items()]) < _ODD_RATIO
    ):
        yield Text(
            "These pressures are far from the model's. Check their unit and each sensor's junction.",
            "这些压力与模型相差很大。请检查单位和各测点所在的节点。",
        )


def _require_all(method: str, names: Sequence[str], change_m: Floats) -> None:
    if missing := ", ".join(name for name, change in zip(names, change_m, strict=True) if np.isnan(change)):
        raise InputError(
            f"Method {method} needs every sensor that it was trained with, and lacks {missing}. Use method residual.",
            f"{method} 方法需要训练时所用的全部测点，现缺少 {missing}。请改用 residual 方法。",
        )


def _by_residual(
    setup: Setup, signatures: Any, before_m: Floats, during_m: Floats, noise_m: float, flow_lps: float | None
) -> tuple[dict[str, Any], Sequence[Stretch]]:
    ranking = rank(setup.model, signatures, before_m, during_m, noise_m, flow_lps and flow_lps / 1000)
    warnings = []
    if not ranking.seen:
        warnings.append(
            Text(
                "Noise and ordinary demand would explain this change. The region holds only if there is a leak.",
                "该变化可由噪声和正常的用水量波动解释。仅当确有漏损时，图中范围才有意义。",
            )
        )
    elif not ranking.fits:
        warnings.append(
            Text(
                "No single leak explains this change. Check for a second leak, a moved valve or a faulty sensor.",
                "单个漏点无法解释该变化。请检查是否有第二处漏点、阀门操作或测点故障。",
            )
        )
    where = whereabouts(setup.model, ranking.probability)
    best = middle_of(setup.model, setup.pipes, where.pipe)
    return {
        "best": best and asdict(best),
        "within_reach": where.within_reach,
        "flow_lps": 1000 * ranking.flow_m3s if ranking.seen else None,
        "warnings": warnings,
    }, where.region


def pipe_zones(setup: Setup, locator: zones.ZoneLocator) -> Any:
    """The zone of each of the model's pipes: that of its first junction which has one."""
    first, second = locator.zone[setup.model.ends[setup.model.pipes]].T
    return np.where(first >= 0, first, second)


def _by_zones(
    setup: Setup, locator: zones.ZoneLocator, before_m: Floats, during_m: Floats
) -> tuple[dict[str, Any], Floats]:
    chances, zone = locator.probabilities((during_m - before_m)[None])[0], pipe_zones(setup, locator)
    warnings = []
    if np.max(before_m - during_m) < zones.NOTICEABLE_M:
        warnings.append(
            Text(
                f"No sensor fell by {zones.NOTICEABLE_M} m, the least that the classifier knows. Use method residual.",
                f"没有测点的压降达到 {zones.NOTICEABLE_M} 米，分类器未学习过这样的爆管。请改用 residual 方法。",
            )
        )
    if not locator.report["accepted"]:
        warnings.append(
            Text("This classifier did not reach 90% on fresh bursts.", "该分类器在新样本上的准确率未达到 90%。")
        )
    named = int(chances.argmax())
    return {"zone": named + 1, "zone_probability": float(chances[named]), "warnings": warnings}, 1.0 * (zone == named)


def _by_trilateration(setup: Setup, locator: Any, before_m: Floats, during_m: Floats) -> tuple[dict[str, Any], Floats]:
    fix, warnings = locator.locate(before_m, during_m), []
    if not fix.in_range:
        warnings.append(
            Text(
                "These drops are unlike any burst that the networks were trained on. Do not rely on the answer.",
                "这些压降与训练所用的任何爆管都不相似，结果不可靠。",
            )
        )
    if not fix.intersected:
        warnings.append(
            Text(
                "No node lies at all of the distances, so the nodes that fit them best are shown.",
                "没有节点同时满足全部距离，现显示最接近的节点。",
            )
        )
    weight = np.zeros(len(setup.model.node_id))
    weight[fix.nodes] = 1 / np.arange(1, len(fix.nodes) + 1)
    nodes = [setup.point(node) for node in fix.nodes[:_NODES_SHOWN].tolist()]
    found = {"nodes": nodes, "distance_m": fix.distance_m.tolist(), "warnings": warnings}
    return found, setup.model.pipe_shares @ weight


def zone_map(network: Network, setup: Setup) -> list[dict[str, Any]]:
    _, locator = locators.load(network, setup, locators.Method.ZONES)
    model, pipes, zone = setup.model, setup.pipes, pipe_zones(setup, locator)
    return [
        {
            "zone": index + 1,
            "centre": setup.point(centre),
            "junctions": int(np.sum(locator.zone == index)),
            "length_m": float(model.length_m[model.pipes[zone == index]].sum()),
            "lines": [
                pipes.vertices[pipes.vertex_start[edge] : pipes.vertex_start[edge + 1]].round(7).tolist()
                for link in model.pipes[zone == index].tolist()
                for edge in pipes.edges_of(model.link_id[link])
            ],
        }
        for index, centre in enumerate(locator.centres.tolist())
    ]
