"""`leakweb replay` with pressures, scored by the shared scorer, with its CPU time and memory.

python -m benchmarks.pressure_replay SHARED                 resimulated-2018; SHARED holds cases/ and score_replay.py
python -m benchmarks.pressure_replay SHARED --seed 3 ...    simulated years with 23 leaks, kept in --years
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.pressure_years import write_year


def replay(shared: Path, readings: Path, leaks: Path, alarms: Path) -> None:
    files = {"flows": "flows_m3h", "pressures": "pressures_m", "levels": "levels_m", "meters": "meters_lph"}
    command = [sys.executable, "-m", "leakweb", "replay", "--model", str(shared / "cases/l-town/L-TOWN.inp"), "--json"]
    command += ["--flow-unit", "m3/h", "--meter-unit", "L/h", "--zone", "AB=p227+p235-PUMP_1", "--zone", "C=PUMP_1-T1"]
    command += [word for flag, name in files.items() for word in (f"--{flag}", str(readings / f"{name}.csv.gz"))]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    alarms.write_bytes(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{readings.name}: {cpu_s:.0f} s of CPU, at most {after.ru_maxrss / 1024:.0f} MB", flush=True)
    truth = [str(leaks), str(readings / "leak_flows_m3h.csv.gz"), str(alarms)]
    subprocess.run([sys.executable, str(shared / "score_replay.py"), *truth], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seed", type=int, nargs="+", default=[])
    parser.add_argument("--years", type=Path, default=Path(tempfile.gettempdir()) / "leakweb-years")
    args = parser.parse_args()
    case = args.shared / "cases/l-town"
    args.years.mkdir(parents=True, exist_ok=True)
    if not args.seed:
        replay(args.shared, case / "resimulated-2018", case / "leaks_2018.csv", args.years / "2018.jsonl")
    for seed in args.seed:
        year = args.years / f"year-{seed}"
        if not (year / "leaks.csv").exists():
            write_year(case, year, seed)
        replay(args.shared, year, year / "leaks.csv", year / "alarms.jsonl")


if __name__ == "__main__":
    main()
