"""Read a file of waveforms, flows, pressures or levels."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from detection.formats.options import DEFAULT_OPTIONS, SeriesOptions
from detection.formats.series import Channel, Series
from detection.formats.units import require_unit
from networks.formats.archive import gunzip


def read_series(path: Path, options: SeriesOptions = DEFAULT_OPTIONS) -> Series:
    data = Path(path).read_bytes()
    data = gunzip(data) if data[:2] == b"\x1f\x8b" else data
    table = pl.read_csv(data, separator=";" if b";" in data[:200] else ",", infer_schema=False)
    stamps = table[:, 0].str.to_datetime(time_unit="us", time_zone="UTC" if "Z" in table[0, 0] else None)
    time_s = stamps.cast(pl.Int64).to_numpy() / 1e6
    channels = []
    for header in table.columns[1:]:
        name, stated = (found[1], found[2]) if (found := re.fullmatch(r"(.*) \((.*)\)", header)) else (header, None)
        values = table[header].str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()
        has = np.isfinite(values)
        if text := stated or options.unit:
            unit = require_unit(text, options.quantity)
            channels.append(Channel(name, unit.quantity, time_s[has], values[has] * unit.si, unit.name))
        else:
            channels.append(Channel(name, "unknown", time_s[has], values[has]))
    return Series(tuple(channels), table.height)
