"""One recording, saved again in the ways that loggers, historians and spreadsheets save it."""

import gzip
import io
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import openpyxl
import polars as pl

Rows = Iterable[Sequence[Any]]


@dataclass(frozen=True)
class Recording:
    times: list[datetime]
    kpa: dict[str, list[float]]


@dataclass(frozen=True)
class Form:
    suffix: str
    save: Callable[[Recording], bytes]
    options: dict[str, Any] = field(default_factory=dict)
    dated: bool = True


def text(rows: Rows, separator: str = ",", end: str = "\n", encoding: str = "utf-8") -> bytes:
    return "".join(separator.join(map(str, row)) + end for row in rows).encode(encoding)


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(buffer)
    return buffer.getvalue()


def parquet(rows: list[list[Any]]) -> bytes:
    buffer = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row").write_parquet(buffer)
    return buffer.getvalue()


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def naive(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)


def written(pattern: str, zone: str = "UTC") -> Callable[[datetime], str]:
    """As `strftime`, with %f in milliseconds."""
    return lambda t: t.astimezone(ZoneInfo(zone)).strftime(pattern.replace("%f", f"{t.microsecond // 1000:03d}"))


def serial(moment: datetime) -> float:
    return (moment - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


def comma(value: float) -> str:
    return str(value).replace(".", ",")


def wide(
    r: Recording,
    time: Callable[[datetime], Any] = iso,
    value: Callable[[float], Any] = float,
    header: str = "{} (kPa)",
    time_header: str = "time",
) -> list[list[Any]]:
    rows = [[time(t), *map(value, values)] for t, *values in zip(r.times, *r.kpa.values(), strict=True)]
    return [[time_header, *map(header.format, r.kpa)], *rows]


def long(r: Recording, header: Sequence[str], row: Callable[[datetime, str, float], Sequence[Any]]) -> list[Any]:
    return [header, *(row(t, name, values[at]) for at, t in enumerate(r.times) for name, values in r.kpa.items())]


def each(r: Recording, header: str = "{} (kPa)", **how: Any) -> dict[str, list[list[Any]]]:
    return {name: wide(Recording(r.times, {name: values}), header=header, **how) for name, values in r.kpa.items()}


def since(r: Recording, per_s: int) -> Callable[[datetime], str]:
    return lambda t: f"{(t - r.times[0]).total_seconds() * per_s:g}"


def with_times(pattern: str, header: str = "time", zone: str = "UTC", **options: Any) -> Form:
    return Form(".csv", lambda r: text(wide(r, written(pattern, zone), time_header=header)), options)


def with_unit(header: str, per_kpa: float) -> Form:
    return Form(".csv", lambda r: text(wide(r, value=lambda v: f"{v * per_kpa:.10g}", header=header)))


def _with_junk(r: Recording) -> bytes:
    header, *rows = wide(r, header="{}")
    titles = [["Pressure export"], ["Exported", "2026-02-20 10:00"], ["Rows", len(rows)], []]
    end = [[], ["", "", ""], ["Mean", *(values[0] for values in r.kpa.values())], ["End of report"]]
    return text([*titles, header, ["", *["kPa"] * len(r.kpa)], [], *rows[:5], [], *rows[5:], *end], end="\r\n")


def _shuffled(r: Recording) -> bytes:
    header, *rows = wide(r)
    return text([header, *rows[1::2], *rows[::2], *rows[:7]])


def _paired(r: Recording) -> bytes:
    return text([cell for row in rows for cell in row] for rows in zip(*each(r).values(), strict=True))


def _in_parts(r: Recording) -> bytes:
    header, *rows = wide(r)
    return zipped({"part1.csv": text([header, *rows[:21]]), "part2.csv.gz": gzip.compress(text([header, *rows[20:]]))})


def _by_logger(r: Recording) -> bytes:
    header, *rows = long(r, ["sensor_id", "timestamp", "pressure_kPa"], lambda t, name, v: [name, iso(t), v])
    return text([header, *sorted(rows)])


def _files(tables: Mapping[str, Rows], name: str = "{}.csv") -> bytes:
    litter = {"__MACOSX/._PT01.csv": b"\0\5\26\7", "README.txt": b"Exported for the leak study.\n"}
    return zipped({name.format(logger): text(rows) for logger, rows in tables.items()} | litter)


def _german_pascals(value: float) -> str:
    return f"{value * 1000:,.1f}".translate(str.maketrans(",.", ".,"))


_TITLED = [["Burst test"], ["Printed", datetime(2026, 2, 20)], []]  # noqa: DTZ001
_CHINESE = written("%Y年%m月%d日 %H时%M分%S.%f秒", "Asia/Shanghai")
_SHANGHAI = {"timezone": "Asia/Shanghai"}

FORMS = {
    "clean": Form(".csv", lambda r: text(wide(r))),
    "gzip": Form(".csv.gz", lambda r: gzip.compress(text(wide(r)))),
    "tabs": Form(".tsv", lambda r: text(wide(r), "\t")),
    "bars": Form(".txt", lambda r: text(wide(r), " | ")),
    "spaces": Form(".txt", lambda r: text(wide(r, written("%Y-%m-%d %H:%M:%S.%f")), " ")),
    "fixed width": Form(".prn", lambda r: text(wide(r, written("%Y-%m-%d %H:%M:%S.%f")), "    ")),
    "quoted": Form(".csv", lambda r: text([f'"{cell}"' for cell in row] for row in wide(r, value=comma))),
    "decimal comma": Form(".csv", lambda r: b"sep=;\n" + text(wide(r, value=comma), ";")),
    "thousands": Form(".csv", lambda r: text(wide(r, value=_german_pascals, header="{} [Pa]"), ";")),
    "marked utf-8": Form(".csv", lambda r: text(wide(r), end="\r\n", encoding="utf-8-sig")),
    "utf-16": Form(".txt", lambda r: text(wide(r), "\t", "\r\n", "utf-16")),
    "old mac": Form(".csv", lambda r: text(wide(r), end="\r")),
    "gbk": Form(
        ".csv", lambda r: text(wide(r, _CHINESE, float, "{}压力（千帕）", "采集时间"), encoding="gbk"), _SHANGHAI
    ),
    "titles and junk": Form(".csv", _with_junk),
    "cut short": Form(".csv", lambda r: text(wide(r)) + iso(r.times[-1] + timedelta(seconds=1)).encode() + b",4"),
    "shuffled with repeats": Form(".csv", _shuffled),
    "newest first": Form(".csv", lambda r: text([wide(r)[0], *wide(r)[:0:-1]])),
    "row numbers": Form(".csv", lambda r: text([at or "No.", *row] for at, row in enumerate(wide(r)))),
    "times for each logger": Form(".csv", _paired),
    "offset": with_times("%Y-%m-%dT%H:%M:%S.%f%z", zone="America/St_Johns"),
    "local": with_times("%Y/%m/%d %H:%M:%S.%f", zone="Asia/Shanghai", **_SHANGHAI),
    "zone in header": with_times("%Y-%m-%d %H:%M:%S.%f", "Time (UTC+8)", "Asia/Shanghai"),
    "day first": with_times("%d/%m/%Y %H:%M:%S.%f", day_first=True),
    "month first": with_times("%m/%d/%Y %I:%M:%S.%f %p", day_first=False),
    "dotted": with_times("%d.%m.%Y %H:%M:%S:%f"),
    "month names": with_times("%d-%b-%Y %H:%M:%S.%f"),
    "compact": with_times("%Y%m%d%H%M%S%f"),
    "date and time": with_times("%Y-%m-%d,%H:%M:%S.%f", "Date,Time"),
    "bare clock": with_times("%d.%m.%Y,%H%M%S.%f", "Datum,Uhrzeit"),
    "zone column": with_times("%Y-%m-%d %H:%M:%S.%f,%Z", "time,zone", "Europe/Rome"),
    "milliseconds apart": with_times("%Y%m%d,%H:%M:%S,%f", "日期,时间,毫秒"),
    "all apart": with_times("%Y,%m,%d,%H,%M,%S.%f", "Year,Month,Day,Hour,Minute,Second"),
    "epoch s": Form(".csv", lambda r: text(wide(r, datetime.timestamp)), _SHANGHAI),
    "epoch ms": Form(".csv", lambda r: text(wide(r, lambda t: round(t.timestamp() * 1e3)))),
    "epoch ns": Form(".csv", lambda r: text(wide(r, lambda t: round(t.timestamp() * 1e3) * 10**6, time_header="ts"))),
    "excel days": Form(".csv", lambda r: text(wide(r, lambda t: f"{serial(t):.10f}"))),
    "seconds": Form(".csv", lambda r: text(wide(r, since(r, 1))), dated=False),
    "seconds in cells": Form(".csv", lambda r: text(wide(r, lambda t: f"{since(r, 1)(t)} sec")), dated=False),
    "milliseconds": Form(".csv", lambda r: text(wide(r, since(r, 1000), time_header="t_ms")), dated=False),
    "start in title": Form(".csv", lambda r: text([[f"Start time: {iso(r.times[0])}"], *wide(r, since(r, 1))])),
    "time of day": Form(".csv", lambda r: text(wide(r, written("%H:%M:%S.%f"))), dated=False),
    "minutes and seconds": Form(".csv", lambda r: text(wide(r, written("%M:%S.%f"))), dated=False),
    "no times": Form(".csv", lambda r: text(row[1:] for row in wide(r)), {"rate_hz": 100}, dated=False),
    "bar": with_unit("{}_bar", 0.01),
    "MPa": with_unit("{}/MPa", 0.001),
    "psi": with_unit("{} psi", 0.14503773773),
    "head": with_unit("{} [m]", 1 / 9.80665),
    "no unit": with_unit("{}", 1),
    "units in cells": Form(".csv", lambda r: text(wide(r, value="{} kPa".format, header="{}"))),
    "loose names": Form(".csv", lambda r: text(wide(r)).replace(b"PT", b" pt ")),
    "long": Form(
        ".csv",
        lambda r: text(
            long(r, ["Time", "Tag", "Value", "Unit", "Quality"], lambda t, n, v: [iso(t), n, v, "kPa", "Good"])
        ),
    ),
    "long with units in names": Form(
        ".csv", lambda r: text(long(r, ["time", "variable", "value"], lambda t, n, v: [iso(t), f"{n} (bar)", v / 100]))
    ),
    "long by logger": Form(".csv", _by_logger),
    "long in chinese": Form(
        ".csv",
        lambda r: text(long(r, ["测点编号", "时间", "压力(MPa)", "温度(℃)"], lambda t, n, v: [n, iso(t), v / 1e3, 85])),
    ),
    "zip named by column": Form(".zip", lambda r: _files({f"f{at}": t for at, t in enumerate(each(r).values())})),
    "zip named by file": Form(".zip", lambda r: _files(each(r, "pressure (kPa)"), "export/{}_20260105.CSV")),
    "zip named by folder": Form(".zip", lambda r: _files(each(r, "CH1 (kPa)"), "{}/data.csv")),
    "zip named by title": Form(
        ".zip",
        lambda r: _files(
            {f"f{at}": [["Logger ID", n], ["Unit", "kPa"], *t] for at, (n, t) in enumerate(each(r, "value").items())}
        ),
    ),
    "zip without headers": Form(".zip", lambda r: _files({name: rows[1:] for name, rows in each(r).items()})),
    "zip of parts": Form(".zip", _in_parts),
    "xlsx": Form(".xlsx", lambda r: workbook({"Notes": [["See the next sheet"]], "Data": [*_TITLED, *wide(r, naive)]})),
    "xlsx sheets": Form(".xlsx", lambda r: workbook(each(r, "Pressure (kPa)", time=serial))),
    "parquet": Form(".parquet", lambda r: parquet(wide(r, lambda t: t)), _SHANGHAI),
    "long parquet": Form(".parquet", lambda r: parquet(long(r, ["t", "id", "kPa"], lambda t, n, v: [naive(t), n, v]))),
}
