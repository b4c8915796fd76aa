"""Write cases of simulated bursts: `python -m benchmarks.wave_cases FOLDER [NAME...]`.

The waves come from rthym-moc, run on pipes that differ from the map as real ones do. Each case is a folder with
`pipes.zip`, `transmitters.csv`, `recordings/` and `truth.csv`.
"""

import argparse
import csv
import gzip
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from scipy.signal import lfilter
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.moc import Ground, Outflow, pressures_pa
from benchmarks.model_maps import ModelMap, read_model, speed_mps, to_lonlat
from networks.physics.arrays import Floats
from networks.times import to_iso

BURSTS, CLOSURES, QUIET_SPELLS = 20, 10, 4
STEP_S, LEAD_S, AFTER_S = 0.005, 11.0, 10.0
_FIRST_START_S = 1_772_323_200.0  # 1 March 2026
_TAPS_S = 28.0
_TRUTH = ("file", "kind", "pipe", "offset_m", "lon", "lat", "time", "flow_lps", "opening_s")


@dataclass(frozen=True)
class Recipe:
    model: str
    transmitters: int
    rate_hz: float = 100.0
    plastic_below_m: float = 0.0
    scatter: float = 0.03  # of the wave speed from pipe to pipe
    spurs: float = 0.0  # unmapped dead ends for each mapped pipe
    wrong_materials: float = 0.0  # share of the pipes
    taps: int = 0
    noise_pa: float = 150.0
    faulty_loggers: bool = False  # in each recording one clock is wrong and one logger dead
    orifice: bool = False
    tanks: int | None = None  # how many a wave can feel; the others stand behind pumps or reducing valves
    bare: bool = False  # the map gives no materials or walls


def _rough(recipe: Recipe) -> Recipe:
    return replace(recipe, scatter=0.06, spurs=0.25, wrong_materials=0.05, taps=60, noise_pa=300, faulty_loggers=True)


RECIPES = {
    "ky1": Recipe("ky1", 8, orifice=True),
    "ky3": Recipe("ky3", 8, rate_hz=50, plastic_below_m=0.16),
    "ky4": Recipe("ky4", 10),
    "ky5": Recipe("ky5", 10, rate_hz=250, plastic_below_m=0.11, spurs=0.05, taps=20, orifice=True),
    "ky7": Recipe("ky7", 7, rate_hz=25, scatter=0.04),
    "l-town-six": Recipe("L-TOWN", 6, orifice=True, taps=10),
    "ky6-rough": _rough(Recipe("ky6", 14, plastic_below_m=0.11, orifice=True)),
    "l-town-worn": _rough(Recipe("L-TOWN", 10)),
    "l-town-spurs": replace(_rough(Recipe("L-TOWN", 11, tanks=1)), spurs=0.12, wrong_materials=0.03, taps=30),
    "ky5-bare": Recipe("ky5", 12, plastic_below_m=0.16, bare=True),
    "ky6-bare": Recipe("ky6", 14, plastic_below_m=0.21, wrong_materials=0.5, bare=True),
}


def write_case(folder: Path, recipe: Recipe, seed: int, bursts: int = BURSTS) -> None:
    random = np.random.default_rng([seed, zlib.crc32(folder.name.encode())])
    drawn = read_model(recipe.model, recipe.plastic_below_m, random)
    ground, sites = true_ground(drawn, recipe, random), _sites(drawn, recipe.transmitters, random)
    (folder / "recordings").mkdir(parents=True, exist_ok=True)
    drawn.write(folder / "pipes.zip", recipe.bare)
    names = [f"PT{number + 1:02}" for number in range(len(sites))]
    tips = shapely.get_point(drawn.lines[:, None], [0, -1]).ravel()
    where = [to_lonlat(*tips[np.argmax(drawn.ends.ravel() == node)].coords[0]) for node in sites]
    rows = [f"{name},{lon:.7f},{lat:.7f}\n" for name, (lon, lat) in zip(names, where, strict=True)]
    (folder / "transmitters.csv").write_text("".join(["id,lon,lat\n", *rows]))

    taps_pa, truths = _tap_waves(ground, sites, recipe.taps, random), []
    events = [("burst", *_event(drawn, ground, sites, recipe.orifice, random)) for _ in range(bursts)]
    events += [("closure", -wave_pa, {}) for _, wave_pa, _ in events[:CLOSURES]]
    events += [("none", np.zeros((len(sites), 1)), {})] * QUIET_SPELLS
    for number, (kind, wave_pa, facts) in enumerate(events):
        start_s, lead_s = _FIRST_START_S + 40_000 * number, round(LEAD_S + random.uniform(), 3)
        truth = {"file": f"event{number + 1:03}.csv.gz", "kind": kind, "time": to_iso(start_s + lead_s), **facts}
        time_s, values_pa = logged(wave_pa, taps_pa, lead_s, recipe, random)
        _write_recording(folder / "recordings" / truth["file"], names, start_s + time_s, values_pa)
        truths.append(truth)
    with (folder / "truth.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, _TRUTH)
        writer.writeheader()
        writer.writerows(truths)


def true_ground(drawn: ModelMap, recipe: Recipe, random: np.random.Generator) -> Ground:
    count = len(drawn.ends)
    wrong = random.random(count) < recipe.wrong_materials
    material = np.where(wrong, random.choice(["steel", "cast iron", "PVC"], count), drawn.material)
    error = random.uniform(0.93, 1.02) * np.exp(random.normal(0.0, recipe.scatter, count))
    speed = np.minimum(speed_mps(drawn.bore_m, material) * error, 1450.0)
    ground = Ground(drawn.ends, drawn.length_m, drawn.bore_m, speed, drawn.tanks[: recipe.tanks])
    for node in random.choice(ground.node_count, round(recipe.spurs * count)):
        bore_m = min(random.choice([0.04, 0.05, 0.08, 0.1]), drawn.bore_m[(drawn.ends == node).any(axis=1)].max())
        ground = ground.with_pipe(node, ground.node_count, random.uniform(10, 120), bore_m, random.choice([400, 1200]))
    return replace(ground, use_m3s=drawn.length_m.sum() * 6e-7)


def _sites(drawn: ModelMap, count: int, random: np.random.Generator) -> list[int]:
    """Spread out, but not evenly: each is the farthest of a few junctions on mains from those before."""
    size = int(drawn.ends.max()) + 1
    graph = csr_array((drawn.length_m, drawn.ends.T.astype(np.int32)), shape=(size, size))
    allowed, sites = np.setdiff1d(drawn.ends[drawn.bore_m >= 0.099], drawn.tanks), []
    away_m = np.full(size, np.inf)
    for _ in range(count):
        offered = random.choice(allowed, 12)
        sites.append(int(offered[np.argmax(away_m[offered])]))
        away_m = np.minimum(away_m, dijkstra(graph, directed=False, indices=sites[-1]))
    return sites


def _event(
    drawn: ModelMap, ground: Ground, sites: list[int], orifice: bool, random: np.random.Generator
) -> tuple[Floats, dict[str, str]]:
    """A burst anywhere along the pipes, with a first drop of 30-300 kPa, and of 1-40 L/s if the pipe can give that."""
    usable_m = drawn.length_m * (drawn.length_m > 10)
    pipe = int(random.choice(len(usable_m), p=usable_m / usable_m.sum()))
    offset_m, opening_s = random.uniform(3, usable_m[pipe] - 3), np.exp(random.uniform(np.log(0.015), np.log(0.4)))
    m3s_per_pa = np.pi / 2 * ground.bore_m[pipe] ** 2 / (1000 * ground.speed_mps[pipe])
    flow_m3s = np.clip(m3s_per_pa * np.exp(random.uniform(np.log(30e3), np.log(300e3))), 0.001, 0.04)
    flow_m3s = min(flow_m3s, m3s_per_pa * 400e3)
    ground, node = ground.split(pipe, offset_m)
    share = np.linspace(0, 1, 9)
    opened = flow_m3s * share ** random.uniform(0.7, 1.8)
    outflow = Outflow(node, [*(opening_s * share), 2 * AFTER_S], [*opened, flow_m3s], orifice)
    wave_pa = pressures_pa(ground, [outflow], sites, AFTER_S, STEP_S)
    lon, lat = to_lonlat(*drawn.lines[pipe].interpolate(offset_m).coords[0])
    facts = {"offset_m": f"{offset_m:.1f}", "flow_lps": f"{1000 * flow_m3s:.2f}", "opening_s": f"{opening_s:.3f}"}
    return wave_pa - wave_pa[:, :1], {"pipe": f"p{pipe}", "lon": f"{lon:.7f}", "lat": f"{lat:.7f}", **facts}


def _tap_waves(ground: Ground, sites: list[int], taps: int, random: np.random.Generator) -> Floats:
    outflows = []
    for node in random.choice(np.setdiff1d(ground.ends, ground.tanks), taps, replace=False):
        time_s = np.cumsum([0, *random.uniform([0, 0.1, 2, 0.1], [_TAPS_S, 1, 15, 1])])
        outflows.append(
            Outflow(node, time_s.tolist(), (np.array([0, 0, 1, 1, 0]) * random.uniform(1e-5, 6e-5)).tolist())
        )
    if not outflows:
        return np.zeros((len(sites), 1))
    wave_pa = pressures_pa(ground, outflows, sites, _TAPS_S, STEP_S)
    return np.asarray(wave_pa - wave_pa[:, :1])


def logged(
    wave_pa: Floats, taps_pa: Floats, lead_s: float, recipe: Recipe, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Sample times, and what loggers with their own clocks, gains, noise and drift would store."""
    time_s, count = np.arange(0, LEAD_S + AFTER_S, 1 / recipe.rate_hz), len(wave_pa)
    ahead_s, (late, dead) = random.normal(0.0, 0.004, count), random.choice(count, 2, replace=False)
    if recipe.faulty_loggers:
        ahead_s[late] = random.choice([-1, 1]) * random.uniform(0.2, 1.5)
    values_pa, taps_from_s = np.empty((count, len(time_s))), random.uniform(0, _TAPS_S - time_s[-1])
    for row in range(count):
        true_s = time_s - ahead_s[row]
        seen_pa = np.interp(true_s - lead_s, STEP_S * np.arange(1, wave_pa.shape[1] + 1), wave_pa[row])
        seen_pa += np.interp(true_s + taps_from_s, STEP_S * np.arange(taps_pa.shape[1]), taps_pa[row])
        memory = np.exp(-1 / (3.0 * recipe.rate_hz))
        drift = lfilter([2 * np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(time_s)))
        noise_pa = recipe.noise_pa * (random.normal(size=len(time_s)) + drift)
        values_pa[row] = random.uniform(400e3, 600e3) + random.normal(1.0, 0.01) * seen_pa + noise_pa
    if recipe.faulty_loggers:
        values_pa[dead] = values_pa[dead, 0]
    return time_s, values_pa


def _write_recording(path: Path, names: list[str], time_s: Floats, values_pa: Floats) -> None:
    stamps = np.datetime_as_string(np.rint(time_s * 1000).astype("datetime64[ms]"), timezone="UTC")
    row = "%s" + ",%.2f" * len(names) + "\n"
    lines = [row % (stamp, *values) for stamp, values in zip(stamps, (values_pa.T / 1000).tolist(), strict=True)]
    header = ",".join(["time", *(f"{name} (kPa)" for name in names)]) + "\n"
    path.write_bytes(gzip.compress("".join([header, *lines]).encode(), 1, mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(RECIPES)}; all by default")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bursts", type=int, default=BURSTS)
    args = parser.parse_args()
    for name in args.names or RECIPES:
        write_case(args.folder / name, RECIPES[name], args.seed, args.bursts)
        print(args.folder / name, flush=True)


if __name__ == "__main__":
    main()
