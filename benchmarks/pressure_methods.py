"""Accuracy of `trilateration`, `zones` and the before-and-during map, on simulated bursts.

python -m benchmarks.pressure_methods [CASES]    CASES holds l-town/; without it only trilateration runs
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks import pressure_grid
from benchmarks.pressure_years import column_names, wrong_resistances
from detection.pressure import zones
from detection.pressure.bursts import Simulator
from detection.pressure.places import REACH_M, whereabouts
from detection.pressure.signatures import Signatures, rank
from detection.pressure.trilateration import train_trilateration
from networks.physics.hydraulics_engine import open_engine

_BURSTS = 1000


def trilateration() -> None:
    print(f"trilateration, {_BURSTS} fresh bursts\nsensors       R2 of each          mean   MSE      holds  published")
    with open_engine(pressure_grid.grid_model()) as engine:
        for names, published in pressure_grid.PUBLISHED_R2.items():
            simulator = Simulator(engine, np.array([engine.model.node_index[str(name)] for name in names]))
            locator, random = train_trilateration(simulator, pressure_grid.node_xy_m()), np.random.default_rng(1)
            score = locator.score(simulator.bursts(random.choice(simulator.nodes, _BURSTS), random))
            each = " ".join(f"{r2:.3f}" for r2 in score["r2"])
            print(
                f"{names!s:13} {each}   {score['mean_r2']:.3f}  {score['mean_mse']:.5f}  "
                f"{score['held']:.0%}    {published}"
            )


def l_town(case: Path) -> None:
    random = np.random.default_rng(1)
    with open_engine((case / "L-TOWN.inp").read_bytes()) as engine:
        model = engine.model
        sensors = np.array(
            [model.node_index[name] for name in column_names(case / "resimulated-2018/pressures_m.csv.gz")]
        )
        locator, signatures = zones.train_zones(Simulator(engine, sensors)), Signatures.build(engine, sensors)
        print(f"\nL-Town, {len(locator.centres)} zones, {len(locator.report['attempts'])} attempt(s), {_BURSTS} bursts")
        print(
            "test                  zones right  noticed | residual: within 300 m  claimed  region holds  median region"
        )
        noise = zones.DEMAND_NOISE, zones.SENSOR_NOISE_M
        for name, wrong, noises in (("exact", 0, ()), ("noise", 0, noise), ("wrong model", 1, ()), ("both", 1, noise)):
            engine.scale_resistance(wrong_resistances(model, np.random.default_rng(2)) ** wrong)
            simulator = Simulator(engine, sensors)
            bursts = simulator.bursts(random.choice(simulator.nodes, _BURSTS), random, lambda _: None, *noises)
            confusion, found = locator.confusion(bursts), []
            for node, before_m, during_m in list(zip(bursts.nodes, bursts.before_m, bursts.during_m, strict=True))[::4]:
                where = whereabouts(model, rank(model, signatures, before_m, during_m, 0.015).probability)
                apart_m = model.node_distances_m(model.ends[model.link_index[where.pipe]])[:, node].mean()
                holds = any(node in model.ends[model.link_index[stretch.pipe]] for stretch in where.region)
                found.append((apart_m <= REACH_M, where.within_reach, holds, sum(s.to_m for s in where.region)))
            near, claimed, holds, _ = np.mean(found, axis=0)
            print(
                f"{name:21} {zones.accuracy(confusion):11.1%} {confusion.sum() / _BURSTS:8.0%} | "
                f"{near:22.0%} {claimed:8.0%} {holds:13.0%} {np.median(found, axis=0)[3]:12.0f} m"
            )


if __name__ == "__main__":
    trilateration()
    if sys.argv[1:]:
        l_town(Path(sys.argv[1]) / "l-town")
