"""A table's times, from one column or several, in whole microseconds (which a float holds exactly)."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Literal

import numpy as np
import polars as pl

from detection.formats import vocabulary
from detection.formats.bare_times import COMPACT, mostly, with_plain_times
from detection.formats.columns import Columns, sampled, warn_of_unused
from detection.formats.dates import midnights_us, read_dates
from detection.formats.notes import Notes, ask
from detection.formats.numbers import read_numbers
from detection.formats.options import TIME_UNITS_S, SeriesOptions
from detection.formats.stamps import DAY_US, read_stamps
from detection.formats.table import Table
from detection.formats.zones import local_to_utc, read_zones, zone_in
from networks.messages import InputError
from networks.physics.arrays import Floats, Ints

Basis = Literal["dated", "clock", "elapsed"]

_EPOCH_S = (3e8, 3e9)  # 1979 to 2065
_TICKS, _TICKS_AT_1970 = (6.31e17, 6.5e17), 6.21355968e17  # 2000 to 2060; as nanoseconds, 1990
_EXCEL_DAYS = (29_000, 61_000)
_EXCEL_DAYS_AT_1970 = 25_569
_USUAL_STEPS_MIN = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])
_LATEST_US = 7e15


@dataclass(frozen=True, eq=False)
class Times:
    """NaN in `written_us` marks a row with no time."""

    basis: Basis
    written_us: Floats  # from 1970, midnight or zero, on the file's own clock
    offset_us: Floats | None = None  # ahead of UTC, in rows that say so
    zone: tzinfo | None = None  # as the header or a title states it
    turn_us: float = DAY_US  # after which a clock without dates starts again
    day_first: bool | None = None  # if the dates prove it

    def of_logger(self, rows: Ints, options: SeriesOptions, notes: Notes) -> Floats:
        """The times of one logger's rows, in UTC if they are dated."""
        time_us = self.written_us[rows]
        if self.basis == "clock":
            steps_us = np.diff(time_us, prepend=time_us[:1])
            onward = -1 if np.sum(steps_us < 0) > np.sum(steps_us > 0) + 1 else 1
            return np.asarray(time_us + onward * self.turn_us * np.cumsum(onward * steps_us < -self.turn_us / 2))
        if self.basis == "elapsed":
            return time_us
        utc_us = time_us - (np.nan if self.offset_us is None else self.offset_us[rows])
        if (local := np.isnan(utc_us)).any():
            utc_us[local] = local_to_utc(time_us[local], self._zone(options, notes), notes)
        return utc_us

    def _zone(self, options: SeriesOptions, notes: Notes) -> tzinfo:
        if self.zone is None and options.timezone is None:
            notes.add("The times name no time zone, and were read as UTC.", "时间未注明时区，已按 UTC 读取。")
        if self.zone is not None and options.timezone not in (None, str(self.zone)):
            notes.add(
                f"The file states its own time zone, and was read in it: {self.zone}.",
                f"文件自带时区，已按该时区读取：{self.zone}。",
            )
        return self.zone or options.zone()


@dataclass(frozen=True)
class TimeReader:
    table: Table
    columns: Columns
    marks: dict[int, str]
    options: SeriesOptions
    notes: Notes

    def read(self, indices: list[int]) -> Times:
        """The times that some columns give together, such as a date, a time of day and milliseconds."""
        if not indices:
            rate_hz = self.options.rate_hz or self.table.titles.rate_hz or 1.0
            filled = np.any([cells.is_not_null().to_numpy() for cells in self.table.cells], axis=0)
            return self._from_title(
                Times("elapsed", np.where(filled, np.rint(np.arange(len(filled)) * 1e6 / rate_hz), np.nan))
            )
        return replace(self, table=with_plain_times(self.table, indices, self.notes))._combined(indices)

    def _combined(self, indices: list[int]) -> Times:
        times, left = self._base(indices)
        for index in list(left):
            if (joined := self._joined(times, index)) is not None:
                times = joined
                left.remove(index)
        warn_of_unused(self.table, left, self.notes)
        headers = " ".join(self.table.header(index) for index in indices if index not in left)
        zone = zone_in(headers) or zone_in(self.table.titles.zone or "")
        for index in self.columns.zones[:1]:
            offset_us, named = read_zones(self.table.cells[index])
            times, zone = (
                replace(times, offset_us=times.offset_us if times.offset_us is not None else offset_us),
                named or zone,
            )
        written_us = np.where(np.abs(times.written_us) < _LATEST_US, times.written_us, np.nan)
        return self._from_title(replace(times, written_us=written_us, zone=zone))

    def _base(self, indices: list[int]) -> tuple[Times, list[int]]:
        """The column that says most, and the others."""
        calendar = [
            next((index for index in indices if terms.fill(self.table.headers[index])), -1)
            for terms in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.TIME_UNITS["d"])
        ]
        if min(calendar) >= 0:
            dates_us = midnights_us(*map(self._numbers, calendar))
            return Times("dated", dates_us), [index for index in indices if index not in calendar]
        written = {index: self._written(index) for index in indices if self._is_written(index)}

        def merit(index: int) -> tuple[bool, bool, bool, bool, int]:
            times, header = written[index], self.table.header(index)
            has_zone = times.offset_us is not None or zone_in(header) is not None
            is_own = not vocabulary.NOT_THE_READINGS_TIME.within(header)
            varies = len(written) > 1 and self.table.cells[index].n_unique() > 1
            return times.basis == "dated", is_own, varies, has_zone, -index

        best = max(written, key=merit, default=indices[0])
        if best not in written or (written[best].basis == "clock" and self._is_serial_date(indices[0])):
            return self._counted(indices[0]), indices[1:]
        return written[best], [index for index in indices if index != best]

    def _is_serial_date(self, index: int) -> bool:
        return not self._is_written(index) and _EXCEL_DAYS[0] < _median(self._numbers(index)) < _EXCEL_DAYS[1]

    def _joined(self, times: Times, index: int) -> Times | None:
        """Add a column to the times so far, if it holds a finer part that they lack."""
        known_us = times.written_us[np.isfinite(times.written_us)]
        is_date = times.basis == "dated" and np.sum(known_us % DAY_US > 0) <= 0.05 * len(known_us)
        if self._is_written(index):
            if not is_date:
                return None
            clock = self._written(index)
            if clock.turn_us < DAY_US:
                raise InputError(
                    f"The times in {self.table.label(index)!r:.60} have lost their hours. Export them as hh:mm:ss.000.",
                    f"{self.table.label(index)!r:.60} 列的时间缺少小时。请按 hh:mm:ss.000 格式导出。",
                )
            if clock.basis == "dated" and _median(clock.written_us) > DAY_US:
                return clock if (clock.written_us % DAY_US > 0).any() else None
            # Reports give the date on a day's first row only, and Excel puts times of day in 1899.
            dates_us = pl.Series(times.written_us, nan_to_null=True).forward_fill().to_numpy()
            dates_us = np.where(self.table.cells[self._date_column(index)].is_null(), dates_us, times.written_us)
            clock_us = clock.written_us % DAY_US if clock.basis == "dated" else clock.written_us
            return replace(times, written_us=dates_us + clock_us, offset_us=clock.offset_us)
        numbers = self._numbers(index)
        unit = vocabulary.time_unit_in(self.table.header(index))
        if is_date and unit is None:
            unit = "d" if np.nanmax(numbers, initial=0) <= 1 else self._asked_unit(index)
        whole_us = {"d": DAY_US, "h": DAY_US, "min": 3600e6, "s": 60e6}.get(unit or "", 1e6)
        part_us = numbers * TIME_UNITS_S[unit or "s"] * 1e6
        if not is_date and (unit is None or (known_us % whole_us).any() or np.nanmax(part_us, initial=0) >= whole_us):
            return None
        return replace(times, written_us=times.written_us + (_snapped(part_us) if unit == "d" else np.rint(part_us)))

    def _date_column(self, clock: int) -> int:
        block = next(block for block in self.columns.blocks if clock in block.times)
        return next(index for index in block.times if index != clock)

    def _numbers(self, index: int) -> Floats:
        numbers = read_numbers(self.table, index, self.marks.get(index, "."))[0]
        return np.where(np.abs(numbers) < 1e20, numbers, np.nan)

    def _is_written(self, index: int) -> bool:
        """True of dates and clocks, and of numbers such as 20260105004709."""
        if self.columns.kinds[index] == "time":
            return True
        return mostly(self.table.cells[index], COMPACT) or mostly(self.table.cells[index], r"^\d\d?:")

    def _written(self, index: int) -> Times:
        cells = self.table.cells[index]
        if isinstance(cells.dtype, pl.Datetime):
            time_us = cells.dt.epoch("us").cast(pl.Float64).to_numpy()
            return Times("dated", time_us, np.zeros(len(cells)) if cells.dtype.time_zone else None)
        cells = cells.cast(pl.String).rename("text")
        if cells.approx_n_unique() > len(cells) / 2:  # type: ignore[operator]
            return self._from_text(cells, self.table.header(index))
        # A long table repeats each time for every logger.
        distinct = cells.unique(maintain_order=True).to_frame().with_row_index("row")
        rows = cells.to_frame().join(distinct, "text", nulls_equal=True, maintain_order="left")["row"].to_numpy()
        times = self._from_text(distinct["text"], self.table.header(index))
        offset_us = None if times.offset_us is None else times.offset_us[rows]
        return replace(times, written_us=times.written_us[rows], offset_us=offset_us)

    def _from_text(self, cells: pl.Series, header: str) -> Times:
        if cells.str.contains(r"""[^ -~]|["'=]|  """).any():
            cells = cells.str.normalize("NFKC").str.strip_chars(" '\"=").str.replace_all(r"\s+", " ")
        stamps = read_stamps(cells, self.notes)
        offset_us = stamps.offset_us if np.isfinite(stamps.offset_us).any() else None
        dated = np.isfinite(stamps.year)
        if 2 * dated.sum() >= np.isfinite(stamps.clock_us).sum():
            dates_us, day_first = read_dates(stamps, cells, header, self.options, self.notes)
            return Times("dated", dates_us + stamps.clock_us, offset_us, day_first=day_first)
        clock_us = np.where(dated, np.nan, stamps.clock_us)
        if stamps.has_hours and vocabulary.words(header)[-2:] == ("mm", "ss") and "h" not in header.lower():
            return Times("clock", clock_us / 60, turn_us=DAY_US / 24)
        return Times("clock", clock_us, offset_us, turn_us=DAY_US if stamps.has_hours else DAY_US / 24)

    def _counted(self, index: int) -> Times:
        """Plain numbers: time since 1970, Excel's days since 1900, or time since the recording began."""
        numbers = self._numbers(index)
        middle, step = _median(numbers), _median(np.diff(np.unique(numbers)))
        stated = f"{self.table.header(index)} {sampled(self.table.cells[index])[0]}"  # a cell may say "0.01 sec"
        unit = vocabulary.time_unit_in(stated) or self.options.time_unit
        if unit is None and _TICKS[0] < middle < _TICKS[1]:
            self.notes.add("The times were read as .NET ticks.", "时间已按 .NET 的 Ticks 读取。")
            return Times("dated", np.rint((numbers - _TICKS_AT_1970) / 1e3) * 100)  # all that a float holds
        for name in [unit] if unit else ["s", "ms", "us", "ns"]:
            if _EPOCH_S[0] < middle * TIME_UNITS_S[name] < _EPOCH_S[1]:
                time_us = np.rint(numbers * (TIME_UNITS_S[name] * 1e6))
                return Times("dated", np.where(time_us > _EPOCH_S[0] * 1e6, time_us, np.nan), np.zeros(len(numbers)))
        # Seconds since midnight can be of the same size as Excel's days, but advance by other steps.
        usual = not step * 1440 > 1 or np.isclose(step * 1440, _USUAL_STEPS_MIN, rtol=0.02).any()
        if _EXCEL_DAYS[0] < middle < _EXCEL_DAYS[1] and (unit == "d" or (unit is None and usual)):
            self.notes.add("The times were read as Excel's day numbers.", "时间已按 Excel 日期序列值读取。")
            days = np.where(numbers > _EXCEL_DAYS[0], numbers - _EXCEL_DAYS_AT_1970, np.nan)
            return Times("dated", _snapped(days * DAY_US))
        if unit is None and 1e-4 <= step <= 0.2 and self.options.quantity in (None, "pressure"):
            self.notes.add("The times state no unit, and were read as seconds.", "时间未注明单位，已按秒读取。")
            unit = "s"
        return Times("elapsed", np.rint(numbers * (TIME_UNITS_S[unit or self._asked_unit(index)] * 1e6)))

    def _asked_unit(self, index: int) -> str:
        if self.options.time_unit:
            return self.options.time_unit
        label, examples = (
            self.table.label(index),
            ", ".join(self.table.cells[index].drop_nulls().head(3).cast(pl.String)),
        )
        raise ask(
            "time_unit",
            f"The times in {label!r:.60} are plain numbers ({examples:.60}) with no unit. Say what they count.",
            f"{label!r:.60} 列的时间是没有单位的数字（{examples:.60}）。请指明时间单位。",
            TIME_UNITS_S,
        )

    def _from_title(self, times: Times) -> Times:
        """Date elapsed times by a title such as `Start: 2026-01-05 10:00:00`."""
        title = self.table.titles.start
        if times.basis != "elapsed" or title is None:
            return times
        start = self._from_text(pl.Series([title]), "")
        if start.basis != "dated" or np.isnan(start.written_us[0]):
            return times
        self.notes.add("The times were counted from the start given in the title.", "时间已从标题中的起始时刻起算。")
        start = replace(start, zone=times.zone or zone_in(self.table.titles.zone or ""))
        start_us = start.of_logger(np.array([0]), self.options, self.notes)[0]
        return Times("dated", start_us + times.written_us, np.zeros(len(times.written_us)))


def _median(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else np.nan


def _snapped(time_us: Floats) -> Floats:
    """Fractions of a day are never exact: go to the whole minutes, seconds or milliseconds that they all stand for."""
    step_us = _median(np.diff(np.unique(time_us)))
    for grain_us, slack_us in ((60e6, 0.5e6), (1e6, 0.05e6), (1e4, 500), (1e3, 50)):
        snapped_us = np.rint(time_us / grain_us) * grain_us
        if not step_us < 0.9 * grain_us and np.nanmax(np.abs(snapped_us - time_us), initial=0) <= slack_us:
            return snapped_us
    return np.rint(time_us)
