"""Both flow methods on L-Town and on simulated years, scored by the shared scorer.

python -m benchmarks.flow_replay SHARED [--method auto lssvm]     SHARED holds cases/ and score_replay.py
python -m benchmarks.flow_replay SHARED --seed 1 2 3 ...          simulated years with 17 leaks
python -m benchmarks.flow_replay SHARED --seed 1 2 3 ... --false-alarms 1 4 12     the same years without leaks
"""

import argparse
import gzip
import json
import resource
import runpy
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.flow_years import START_S, MadeLeak, draw_leaks, inflow
from detection.flow.evaluate import evaluate
from detection.flow.result import DAY_S, Leak
from detection.flow.zone import METHODS, FlowSettings, Zone
from networks.times import to_iso

_COUNTS = ("large_leaks", "large_detected", "small_leaks", "small_detected", "extra_alarms")
_MEDIANS = ("burst_median_delay_h", "burst_median_size_error")
_WEATHER = (0.0, 0.01, 0.02)
_ZONE = Zone("AB", ((1, "IN"),))


def score(shared: Path, leaks: Path, flows: Path, alarms: list[dict[str, Any]]) -> dict[str, Any]:
    scores = runpy.run_path(str(shared / "score_replay.py"))["score"](leaks, flows, alarms)
    return {name: scores[name] for name in _COUNTS + _MEDIANS}


def replay(*words: object) -> tuple[list[dict[str, Any]], float]:
    """The command's alarms and its CPU time."""
    command = [sys.executable, "-m", "leakweb", "replay", "--json", "--flow-unit", "m3/h", *map(str, words)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return [json.loads(line) for line in lines], after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def l_town(shared: Path, method: str) -> None:
    case = shared / "cases/l-town"
    made = case / "resimulated-2018"
    for flows in (case / "published/2018_SCADA_Flows.csv", made / "flows_m3h.csv.gz"):
        alarms, cpu_s = replay("--method", method, "--flows", flows, "--zone", "AB=p227+p235-PUMP_1")
        scores = score(shared, case / "leaks_2018.csv", made / "leak_flows_m3h.csv.gz", alarms)
        print(f"{method}, zone A+B, {flows.parent.name}, {cpu_s:.1f} s of CPU: {scores}", flush=True)
    alarms, _ = replay(
        *("--method", method, "--flows", made / "flows_m3h.csv.gz", "--zone", "C=PUMP_1-T1", "--tank", "T1=16"),
        *("--levels", made / "levels_m.csv.gz", "--meters", made / "meters_lph.csv.gz", "--meter-unit", "L/h"),
    )
    print(f"{method}, zone C, whose leaks start on 2018-01-08 and 2018-06-28: {len(alarms)} alarms")
    print("  " + ", ".join(f"{alarm['detected_at'][:10]} {alarm['flow_lps']:.1f} L/s" for alarm in alarms), flush=True)


def score_year(shared: Path, made: Sequence[MadeLeak], found: Sequence[Leak]) -> dict[str, Any]:
    """The scorer wants pipes of L-Town, so each leak is named after one in zone A."""

    def when(day: float) -> str:
        return to_iso(START_S + day * DAY_S)[:19]

    pipes, days = [f"p{500 + number}" for number in range(len(made))], np.arange(365 * 24) / 24
    schedule = [
        f"{pipe},{when(leak.start)},{when(leak.end)},{'incipient' if leak.growth else 'abrupt'},"
        + when(leak.start + leak.growth)
        for pipe, leak in zip(pipes, made, strict=True)
    ]
    table = np.column_stack([3.6 * leak.flows_lps(days) for leak in made]).round(2).tolist()
    rows = [",".join([when(day), *map(str, row)]) for day, row in zip(days, table, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        leaks, flows = Path(folder, "leaks.csv"), Path(folder, "flows.csv.gz")
        leaks.write_text("\n".join(["pipe_id,start,end,type,peak", *schedule]))
        flows.write_bytes(gzip.compress("\n".join([",".join(["Timestamp", *pipes]), *rows]).encode(), 1))
        return score(shared, leaks, flows, [{"zone": "AB", **leak.to_json()} for leak in found])


def simulated(shared: Path, method: str, seeds: Sequence[int]) -> None:
    total: Counter[str] = Counter()
    for seed in seeds:
        made, weather = draw_leaks(seed), _WEATHER[seed % len(_WEATHER)]
        channels = {"IN": inflow(365, made, seed=seed, weather=weather)}
        scores = score_year(shared, made, evaluate(_ZONE, channels, FlowSettings(method)).leaks)
        total.update({name: scores[name] for name in _COUNTS})
        print(f"{method}, seed {seed}, weather {weather:.0%}: {scores}", flush=True)
    print(f"{method}, {len(seeds)} years: {dict(total)}")


def leak_free(rate: float, seeds: Sequence[int]) -> None:
    """What a setting of the sensitivity delivers."""
    years = [inflow(365, seed=seed, weather=_WEATHER[seed % len(_WEATHER)], step_s=3600) for seed in seeds]
    reports = [evaluate(_ZONE, {"IN": year}, FlowSettings("auto", rate)) for year in years]
    alarms, smallest_lps = np.mean([(len(report.leaks), report.smallest_leak_lps[rate]) for report in reports], axis=0)
    print(
        f"set to {rate:g} false alarms a year: {alarms:.1f} raised, smallest burst {smallest_lps:.2f} L/s", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--method", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--seed", type=int, nargs="+", default=[])
    parser.add_argument("--false-alarms", type=float, nargs="+", default=[])
    args = parser.parse_args()
    for rate in args.false_alarms:
        leak_free(rate, args.seed or [0])
    for method in () if args.false_alarms else args.method:
        if args.seed:
            simulated(args.shared, method, args.seed)
        else:
            l_town(args.shared, method)


if __name__ == "__main__":
    main()
