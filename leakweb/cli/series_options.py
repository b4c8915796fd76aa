"""The flags that every subcommand with a time-series file shares."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from detection.formats.options import DECIMAL_MARKS, TIME_UNITS_S, SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Series
from networks.messages import InputError

_FLAGS = {
    "timezone": "--timezone NAME",
    "day_first": "--day-first or --month-first",
    "start": "--start TIME",
    "time_unit": "--time-unit UNIT",
    "time_column": "--time-column NAME",
    "rate_hz": "--rate HZ",
    "decimal": "--decimal . or --decimal ,",
    "encoding": "--encoding NAME",
    "sheet": "--sheet NAME",
}


def add_series_options(parser: argparse.ArgumentParser, *, unit: bool = True) -> None:
    """`unit=False` is for a command that reads several quantities, and has a unit flag for each."""
    group = parser.add_argument_group("time-series files")
    group.add_argument("--timezone", metavar="NAME", help="zone of times without an offset, such as Europe/Rome")
    if unit:
        group.add_argument("--unit", help="unit of the channels that state none, such as kPa, bar or m")
    order = group.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="01/02/2026 is 1 February")
    order.add_argument("--month-first", action="store_const", const=False, dest="day_first", help="it is 2 January")
    order.add_argument("--year-first", action="store_const", const=True, help="26/01/05 is 5 January 2026")
    group.add_argument("--start", metavar="TIME", help="ISO date and time of zero, for times without a date")
    group.add_argument("--time-unit", choices=list(TIME_UNITS_S), help="unit of times that are plain numbers")
    group.add_argument("--time-column", metavar="NAME", help="the column that holds the times")
    group.add_argument("--rate", type=float, dest="rate_hz", metavar="HZ", help="rows a second, if times are lacking")
    group.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--encoding", metavar="NAME", help="text encoding, such as gbk or cp1252")
    group.add_argument("--sheet", metavar="NAME", help="read only this sheet of a workbook")


def series_options(args: argparse.Namespace, **settings: Any) -> SeriesOptions:
    """The flags as options. `settings`, such as `quantity="flow"` or `unit=args.flow_unit`, come first."""
    given = {option.name: getattr(args, option.name, None) for option in fields(SeriesOptions)}
    return SeriesOptions.from_json({**given, **settings})


def read_series_file(path: Path | str, options: SeriesOptions, unit_flag: str = "--unit") -> Series:
    """`read_series`, with errors that name the file and the flag that would settle them."""
    try:
        return read_series(Path(path), options)
    except InputError as error:
        flag = {**_FLAGS, "unit": f"{unit_flag} UNIT"}.get((error.question or {}).get("option", ""))
        en, zh = (f" Use {flag}", f"请使用 {flag}") if flag else ("", "")
        raise InputError(f"{path}: {error.text.en}{en}", f"{path}：{error.text.zh}{zh}", error.question) from None
