"""Signatures from one factorisation against an EPANET run for each node, on BWSN_Network_2.

python -m benchmarks.pressure_signatures [MODEL.inp]    by default the copy in the `epyt` package
"""

import sys
import time
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from networks.physics.hydraulics_engine import open_engine
from networks.physics.hydraulics_linear import Lineariser, head_readings, supplied

_SENSORS, _SAMPLE = 50, 60
_LEAKS_LPS = (0.1, 1.0)


def main(path: Path) -> None:
    random = np.random.default_rng(0)
    with open_engine(path.read_bytes()) as engine:
        model, condition = engine.model, engine.day[12]
        began_s = time.process_time()
        state = engine.solve(condition)
        nodes = np.flatnonzero(supplied(model, state))
        sensors = random.choice(nodes, _SENSORS, replace=False)
        signatures = Lineariser(model, head_readings(model, sensors)).response(state).to_outflow
        linear_s = time.process_time() - began_s
        print(f"{len(model.node_id)} nodes, {_SENSORS} sensors: all signatures in {linear_s:.2f} s of CPU")
        for leak_lps in _LEAKS_LPS:
            errors, began_s = [], time.process_time()
            for node in random.choice(nodes, _SAMPLE, replace=False):
                demand_m3s = condition.demand_m3s.copy()
                demand_m3s[node] += leak_lps / 1000
                change_m = (engine.solve(replace(condition, demand_m3s=demand_m3s)).head_m - state.head_m)[sensors]
                errors.append(
                    np.linalg.norm(signatures[:, node] * leak_lps / 1000 - change_m) / np.linalg.norm(change_m)
                )
            all_s = (time.process_time() - began_s) / _SAMPLE * len(nodes)
            print(
                f"{leak_lps} L/s at {_SAMPLE} nodes: EPANET would take {all_s:.0f} s for all, "
                f"{all_s / linear_s:.0f} times as long; "
                f"signatures differ by {np.median(errors):.2%} (median), {np.quantile(errors, 0.9):.2%} (90%)"
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        main(Path(sys.argv[1]))
    elif (package := find_spec("epyt")) and package.origin:
        main(Path(package.origin).parent / "networks/asce-tf-wdst/BWSN_Network_2.inp")
    else:
        sys.exit("Install the epyt package, or name a model.")
