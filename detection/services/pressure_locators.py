"""Building and storing what is simulated from a model: signatures, trained locators, comparisons and sites."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
from django.db import transaction

from detection.formats.units import PA_PER_M
from detection.models.pressure import PressureLocator
from detection.pressure import trilateration, zones
from detection.pressure.bursts import Simulator
from detection.pressure.geography import on_a_plane_m
from detection.pressure.placement import propose
from detection.pressure.signatures import Signatures
from detection.services.pressure import Setup, setup_of
from leakweb import jobs
from networks.locks import hold_until_commit
from networks.messages import Conflict, InputError, Text
from networks.models import Blob, Network
from networks.physics.arrays import Ints
from networks.push import push
from networks.services.blobs import read_blob, store_blob

Method = PressureLocator.Method
_KINDS: dict[str, Any] = {
    Method.RESIDUAL: Signatures,
    Method.ZONES: zones.ZoneLocator,
    Method.TRILATERATION: trilateration.Trilaterator,
}
_SOLVING = Text("Running the model", "正在运行模型")
_USUAL_TRILATERATION_SENSORS = 3
_COMPARED = ("r2", "mse", "mean_r2", "mean_mse", "held", "median_nodes")


def is_current(locator: PressureLocator, setup: Setup) -> bool:
    """A trained locator still serves while its own sensors stand; the signatures should cover every sensor."""
    standing = all(sensor in setup.sensors for sensor in locator.sensors)
    complete = locator.method != Method.RESIDUAL or len(locator.sensors) == len(setup.sensors)
    return locator.revision_id == setup.revision.pk and standing and complete


def current_locator(network: Network, setup: Setup, method: str) -> PressureLocator | None:
    locator = network.pressure_locators.filter(method=method).first()
    return locator if locator and is_current(locator, setup) else None


def load(network: Network, setup: Setup, method: str) -> tuple[list[str], Any]:
    """The names of a locator's sensors, and the locator."""
    if (locator := current_locator(network, setup, method)) is None:
        raise Conflict(
            f"Method {method} has not been built for the present model and sensors. Build it first.",
            f"尚未针对当前模型和测点构建 {method} 方法。请先构建。",
        )
    return [name for name, _ in locator.sensors], _load(method, locator.arrays_id)


@lru_cache(maxsize=3)
def _load(method: str, blob_id: int) -> Any:
    return _KINDS[method].from_bytes(read_blob(blob_id))


def model_pressures_pa(network: Network, setup: Setup) -> dict[str, float]:
    """Each sensor's mean through the model's day, once the signatures are built."""
    if not current_locator(network, setup, Method.RESIDUAL):
        return {}
    names, signatures = load(network, setup, Method.RESIDUAL)
    return dict(zip(names, (PA_PER_M * signatures.pressure_m.mean(axis=0)).tolist(), strict=True))


def sensor_nodes(setup: Setup, names: Sequence[str], most: int | None = None) -> Ints:
    """A name is a sensor's, or else a junction's: a set may try places that have no sensor yet."""
    model, nodes = setup.model, []
    for name in names:
        node = setup.layout.pressures.get(name, model.node_index.get(name))
        if node is None or not model.is_junction[node] or np.isnan(setup.node_lonlat[node]).any():
            raise InputError(
                f"{name!r} is neither a sensor nor a junction of the model. Check the name.",
                f"{name!r} 既不是测点，也不是模型中的节点。请检查名称。",
            )
        nodes.append(node)
    if len(set(nodes)) < 2 or len(nodes) > (most or len(nodes)):
        en, zh = (f", and at most {most}", f"，最多 {most} 个") if most else ("", "")
        raise InputError(
            f"This needs sensors at two junctions or more{en}. Place or choose them first.",
            f"至少需要位于两个不同节点的测点{zh}。请先设置或选择测点。",
        )
    return np.array(nodes, dtype=np.int64)


def chosen_sensors(setup: Setup, method: str, names: Sequence[str]) -> list[str]:
    """Without a choice trilateration takes three sensors far apart, and the other methods take them all."""
    if unknown := [name for name in names if name not in setup.layout.pressures]:
        raise InputError(
            f"{unknown[0]!r} is not a placed sensor. Give it a junction first.",
            f"{unknown[0]!r} 不是已设置的测点。请先为其指定节点。",
        )
    chosen = list(dict.fromkeys(names if names and method != Method.RESIDUAL else setup.layout.pressures))
    nodes = sensor_nodes(
        setup, chosen, trilateration.MOST_SENSORS if names and method == Method.TRILATERATION else None
    )
    if method != Method.TRILATERATION or names:
        return chosen
    xy_m = on_a_plane_m(setup.node_lonlat)[nodes]
    picked = [int(np.argmin(np.hypot(*xy_m.T)))]
    while len(picked) < min(_USUAL_TRILATERATION_SENSORS, len(set(nodes.tolist()))):
        picked.append(int(np.argmax(np.min([np.hypot(*(xy_m - xy_m[index]).T) for index in picked], axis=0))))
    return [chosen[index] for index in picked]


def build(
    run: jobs.Run,
    method: str,
    sensors: Sequence[str] = (),
    zone_count: int = zones.DEFAULT_ZONES,
    flows_lps: Sequence[float] | None = None,
    end: float = 1.0,
) -> PressureLocator:
    """Nothing is stored unless every simulation converged."""
    setup = setup_of(run.network)
    names = chosen_sensors(setup, method, sensors)
    nodes, flows_m3s = sensor_nodes(setup, names), (flows_lps[0] / 1000, flows_lps[1] / 1000) if flows_lps else None
    run.stage(_SOLVING)
    built: Any
    with setup.engine() as engine:
        if method == Method.RESIDUAL:
            built = Signatures.build(engine, nodes, run.stage(Text("Computing signatures", "正在计算漏损特征"), 0, end))
        else:
            simulator = Simulator(engine, nodes, flows_m3s)
            progress = run.stage(Text("Simulating bursts and training", "正在模拟爆管并训练"), 0.02, end)
            if method == Method.ZONES:
                built = zones.train_zones(simulator, zone_count, progress=progress)
            else:
                built = trilateration.train_trilateration(simulator, on_a_plane_m(setup.node_lonlat), progress=progress)
    run.stage(Text("Storing", "正在保存"), end, end)
    with transaction.atomic():
        hold_until_commit("pressure locators", run.network.pk)
        old = run.network.pressure_locators.filter(method=method)
        blobs = list(old.values_list("arrays", flat=True))
        old.delete()
        Blob.objects.filter(pk__in=blobs).delete()
        push(run.network.pk, "pressure")
        return run.network.pressure_locators.create(
            revision=setup.revision,
            method=method,
            sensors=[[name, setup.model.node_id[node]] for name, node in zip(names, nodes.tolist(), strict=True)],
            arrays=store_blob(run.network, built.to_bytes()),
            report=getattr(built, "report", {}),
        )


def compare(run: jobs.Run, sets: Sequence[Sequence[str]]) -> list[dict[str, Any]]:
    """Trilateration trained and tested with each set of sensors, on the same bursts."""
    setup, scores = setup_of(run.network), []
    with setup.engine() as engine:
        for index, names in enumerate(sets):
            simulator = Simulator(engine, sensor_nodes(setup, names, trilateration.MOST_SENSORS))
            text = Text(f"Training set {index + 1} of {len(sets)}", f"正在训练第 {index + 1} 组（共 {len(sets)} 组）")
            progress = run.stage(text, index / len(sets), (index + 1) / len(sets))
            report = trilateration.train_trilateration(simulator, on_a_plane_m(setup.node_lonlat), 0, progress).report
            scores.append({"sensors": names} | {key: report[key] for key in _COMPARED})
    return scores


def propose_sites(run: jobs.Run, count: int) -> dict[str, Any]:
    setup = setup_of(run.network)
    run.stage(_SOLVING)
    with setup.engine() as engine:
        simulator = Simulator(engine, np.array(list(setup.layout.pressures.values()), dtype=np.int64))
        drawn = simulator.nodes[np.isfinite(setup.node_lonlat[simulator.nodes, 0])]
        plan = propose(simulator, count, drawn, run.stage(Text("Trying sites", "正在比较候选位置"), 0.1))
    return {
        "flow_lps": 1000 * plan.flow_m3s,
        "present": asdict(plan.outlooks[0]),
        "sites": [setup.point(node) | asdict(after) for node, after in zip(plan.sites, plan.outlooks[1:], strict=True)],
    }
