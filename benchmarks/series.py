"""How long the time-series reader takes, against polars reading the same clean file with its types given.

python -m benchmarks.series [--rows N]
"""

import argparse
import io
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series

LOGGERS = 10


def recording(rows: int) -> pl.DataFrame:
    random = np.random.default_rng(0)
    moments = pl.Series(1_768_400_000_000 + 10 * np.arange(rows)).cast(pl.Datetime("ms"))
    loggers = {f"PT{number:02d} (kPa)": random.normal(500, 5, rows).round(2) for number in range(LOGGERS)}
    return pl.DataFrame({"time": moments, **loggers})


def forms(frame: pl.DataFrame) -> dict[str, bytes]:
    parquet = io.BytesIO()
    frame.write_parquet(parquet)
    local = frame.write_csv(separator=";", decimal_comma=True, datetime_format="%d/%m/%Y %H:%M:%S%.3f")
    return {
        "clean CSV": frame.write_csv().encode(),
        "day first, decimal comma": local.encode(),
        "long CSV": frame.unpivot(index="time", variable_name="sensor").write_csv().encode(),
        "Parquet": parquet.getvalue(),
    }


def cpu_s(work: Callable[[], object]) -> float:
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    frame = recording(parser.parse_args().rows)
    saved = forms(frame)
    bare_s = cpu_s(lambda: pl.read_csv(saved["clean CSV"], schema=frame.schema))
    samples = frame.height * LOGGERS
    print(f"{samples:,} samples; polars alone takes {bare_s:.2f} s of CPU")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name, content in saved.items():
            path.write_bytes(content)
            took_s = cpu_s(partial(read_series, path, SeriesOptions(timezone="Europe/Rome")))
            print(f"{name:26}{took_s:6.2f} s {took_s / bare_s:5.1f} x {samples / took_s / 1e6:5.1f} million samples/s")


if __name__ == "__main__":
    main()
