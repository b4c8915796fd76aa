"""Write docs/wave-accuracy.md: `python -m benchmarks.wave_accuracy [CASES/waves]`.

It generates the cases of `wave_cases` and locates their bursts, and those of the reference cases if a folder is
given, by all three methods. That takes about twelve minutes of processor time, two thirds of it to generate.
"""

import argparse
import multiprocessing
import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.wave_cases import RECIPES, Recipe, write_case
from benchmarks.wave_scores import REGION_SLACK_M, CaseResult, Outcome, run_case
from detection.waves.result import METHODS

PAGE = Path(__file__).parents[1] / "docs/wave-accuracy.md"
SEED = 2

_HEAD = f"""# Accuracy of locating from pressure waves

**All the waves on this page are simulated.** They come from rthym-moc, a solver that shares no code with leakweb, run
on public network models. None is a field recording, and real pipes may differ from their map in ways that these do not.

This page is written by `python -m benchmarks.wave_accuracy CASES/waves`, which needs the `epyt` package. `CASES` is the
folder of reference cases; without it, only the generated cases are run. Every case uses the same default settings.

| Column | Meaning |
|---|---|
| Method | `reference` is the published method of Huang et al. (doi 10.19650/j.cnki.cjsi.2210524) with its default search circle. `arrival` uses the first waves. `auto` adds echo matching. See [the methods](waves.md). |
| Median error | Metres along the pipes from the best point to the burst. A burst that was not located counts as infinitely far. |
| In region | How often the search region of a located burst holds it, give or take {REGION_SLACK_M:g} m. For `arrival` and `auto` it should be 90%. With 20 to 32 bursts, chance alone moves one case by about 6 points. |
| Region | The median length of pipe to search. |
| Flow error | The median error of the estimated flow, where there is an estimate. |
| False alarms | Recordings of a quiet spell or of a draw that stops, reported as a burst. |
"""  # noqa: E501

_REFERENCE = """## Reference cases

L-Town is from the KIOS Center, and ky2 and ky8 are from the University of Kentucky's database. Recordings are at
100 Hz. True wave speeds are 1-6% under nominal and vary by 3% from pipe to pipe, clocks are off by about 4 ms, and
tanks are missing from the map. `l-town-rough` adds unmapped spurs, wrong materials, customers' taps, a bad clock and a
dead logger. These cases were looked at during development.
"""

_GENERATED = """## Generated cases

These are made by `benchmarks/wave_cases.py` from the L-Town and Kentucky models, with sites, errors and bursts drawn
afresh. No tank is on the map, wave speeds are 7% under to 2% over nominal, and there is a steady flow with friction.
Bursts are spread evenly along the pipes, so some are near the least flow that raises an alarm, and some lie behind a
tank that no wave gets past. Those are the ones not located. The methods' constants were set on cases from this
generator, some of them on these very cases; `python -m benchmarks.wave_cases --seed N FOLDER` and then `--keep FOLDER`
score fresh ones.
"""


def _describe(recipe: Recipe) -> str:
    parts = {
        f"{recipe.rate_hz:g} Hz": True,
        f"{recipe.scatter:.0%} speed scatter": True,
        "metal and PVC": recipe.plastic_below_m,
        "bursts are orifices": recipe.orifice,
        f"{100 * recipe.spurs:.0f} unmapped spurs to 100 pipes": recipe.spurs,
        f"{recipe.wrong_materials:.0%} of materials redrawn": recipe.wrong_materials,
        f"{recipe.taps} taps": recipe.taps,
        "a bad clock and a dead logger": recipe.faulty_loggers,
        "no materials on the map": recipe.bare,
    }
    return ", ".join(text for text, applies in parts.items() if applies)


def _metres(lengths_m: Sequence[float]) -> str:
    median_m = np.median(lengths_m)
    return f"{median_m:,.0f} m" if np.isfinite(median_m) else "-"


def _row(name: str, method: str, outcomes: Sequence[Outcome]) -> str:
    bursts, others = [one for one in outcomes if one.is_burst], [one for one in outcomes if not one.is_burst]
    error_m, flow_error = np.array([(one.error_m, one.flow_error) for one in bursts]).T
    cells = [
        name,
        f"`{method}`",
        f"{np.isfinite(error_m).sum()}/{len(bursts)}",
        _metres(error_m),
        *(f"{np.mean(error_m <= limit_m):.0%}" for limit_m in (50, 100, 300)),
        f"{np.mean([one.in_region for one in bursts if np.isfinite(one.error_m)]):.0%}",
        _metres([one.region_m for one in bursts]),
        f"{np.nanmedian(flow_error):.0%}" if np.isfinite(flow_error).any() else "-",
        f"{sum(one.alarmed for one in others)}/{len(others)}",
    ]
    return f"| {' | '.join(cells)} |"


def table(results: Sequence[CaseResult]) -> str:
    lines = [
        "| Case | Method | Located | Median error | Within 50 m | 100 m | 300 m | In region | Region | Flow error "
        "| False alarms |",
        "|---|---|" + "--:|" * 9,
    ]
    groups = {f"{one.name}, {one.length_m / 1000:.0f} km, {one.transmitters} transmitters": [one] for one in results}
    for name, cases in {**groups, "**All**": results}.items():
        for index, method in enumerate(reversed(METHODS)):
            lines.append(_row("" if index else name, method, [one for case in cases for one in case.outcomes[method]]))
    return "\n".join(lines) + "\n"


def _generate_and_run(folder: Path) -> CaseResult:
    if not (folder / "truth.csv").exists():
        write_case(folder, RECIPES[folder.name], SEED)
    return run_case(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="?", help="the folder of the reference wave cases")
    parser.add_argument("--keep", type=Path, help="keep the generated cases here, and reuse those that are there")
    parser.add_argument("--processes", type=int)
    args = parser.parse_args()
    given = sorted(truth.parent for truth in args.cases.glob("*/truth.csv")) if args.cases else []
    if args.cases and not given:
        parser.error(f"{args.cases} holds no case: expected folders with a truth.csv")

    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the processes already fill the cores
    pool = ProcessPoolExecutor(args.processes, multiprocessing.get_context("spawn"))
    with tempfile.TemporaryDirectory() as scratch, pool:
        reference = list(pool.map(run_case, given))
        folders = [(args.keep or Path(scratch)) / name for name in RECIPES]
        generated = list(pool.map(_generate_and_run, folders))

    recipes = "".join(f"| {name} | {_describe(recipe)} |\n" for name, recipe in RECIPES.items())
    parts = [_HEAD, *([_REFERENCE, table(reference)] if reference else []), _GENERATED]
    PAGE.write_text("\n".join([*parts, f"| Case | Conditions |\n|---|---|\n{recipes}", table(generated)]))
    print(f"Wrote {PAGE}")


if __name__ == "__main__":
    main()
