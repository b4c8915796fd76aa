"""Channels as a CSV file that the reader, and a spreadsheet, take back."""

import csv
import io
from collections.abc import Sequence

import numpy as np
import polars as pl

from detection.formats.series import Channel
from detection.formats.units import require_unit

_WRITTEN_UNITS = {"pressure": "kPa", "flow": "L/s", "level": "m"}
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def recording_csv(channels: Sequence[Channel]) -> bytes:
    """One row for each UTC time at which any channel has a sample, and one column for each channel."""
    clocks_us = [np.rint(channel.time_s * 1e6).astype(np.int64) for channel in channels]
    time_us = np.unique(np.concatenate([np.empty(0, np.int64), *clocks_us]))
    digits = 6 if (time_us % 1000).any() else 3
    columns = [pl.Series("time", time_us).cast(pl.Datetime("us")).dt.strftime(f"%Y-%m-%dT%H:%M:%S%.{digits}fZ")]
    header = ["time"]
    for channel, clock_us in zip(channels, clocks_us, strict=True):
        unit = _WRITTEN_UNITS.get(channel.quantity)
        values = np.full(len(time_us), np.nan)
        written = np.round(channel.values / require_unit(unit, channel.quantity).si, 6) if unit else channel.values
        values[np.searchsorted(time_us, clock_us)] = written
        columns.append(pl.Series(str(len(columns)), values, nan_to_null=True))
        # A spreadsheet would run such a name as a formula.
        name = f"'{channel.name}" if channel.name.startswith(FORMULA_STARTS) else channel.name
        header.append(f"{name} ({unit})" if unit else name)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(header)
    content = text.getvalue() + pl.DataFrame(columns).write_csv(include_header=False)
    # Excel takes UTF-8 for a local code page unless it is marked.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")
