"""Read a file of waveforms, flows, pressures, levels or customers' meters.

A file holds sources (files in a zip, sheets), a source gives a table, a table is cut into pieces, and the
pieces of one logger become a channel.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import time
from pathlib import Path

from detection.formats.daily_rows import with_a_row_for_each_time
from detection.formats.naming import Run, group_runs
from detection.formats.notes import NotASeries, Notes, ask
from detection.formats.options import DEFAULT_OPTIONS, SeriesOptions
from detection.formats.pieces import Contents, Piece, read_pieces
from detection.formats.quantities import find_units
from detection.formats.samples import make_channel
from detection.formats.series import Series
from detection.formats.sources import Source, find_sources
from detection.formats.table import MAX_CHANNELS, Table
from networks.formats.limits import require_within
from networks.messages import InputError, Text


def read_series(path: Path, options: SeriesOptions = DEFAULT_OPTIONS) -> Series:
    """Whatever is left out, assumed or repaired is in the result's warnings.

    Raises `InputError`, with a `question` if one of the options would settle the matter.
    """
    notes = Notes()
    contents = _read_sources(find_sources(Path(path), options), options, notes)
    pieces = [piece for table in contents for piece in table.pieces if len(piece.time_us)]
    require_within(len(pieces), 5 * MAX_CHANNELS, Text("columns in all its tables", "各表总列数"))
    runs = list(map(Run, pieces, find_units(pieces, options, notes)))
    zero_us = _zero_us(pieces, options, notes)
    channels = tuple(
        make_channel(name, group, zero_us or 0.0, options, notes.at(name))
        for name, group in group_runs(runs, options.quantity or "pressure", notes).items()
    )
    if not any(len(channel.values) for channel in channels):
        raise InputError("The file has no readings. Export it again.", "文件中没有读数。请重新导出。")
    rows, timezone = sum(table.rows for table in contents), next(filter(None, (t.timezone for t in contents)), None)
    return Series(channels, rows, zero_us is not None, notes.warnings(), timezone)


def _read_sources(sources: Sequence[Source], options: SeriesOptions, notes: Notes) -> list[Contents]:
    """Sources that hold no readings are skipped. The order of day and month in one settles it for the others."""
    contents: dict[int, Contents] = {}
    undecided: list[tuple[int, Table]] = []
    refusals: list[InputError] = []
    labels = [source.label if len(sources) > 1 else "" for source in sources]
    for index, (source, label) in enumerate(zip(sources, labels, strict=True)):
        table = None
        try:
            with _labelled(label):
                table = with_a_row_for_each_time(source.load(notes.at(label)), notes.at(label))
                contents[index] = read_pieces(source, table, options, notes.at(label))
        except NotASeries as error:
            refusals.append(error)
            notes.add(f"Skipped {error.text.en}", f"已跳过 {error.text.zh}")
        except InputError as error:
            if table is None or (error.question or {}).get("option") != "day_first":
                raise
            undecided.append((index, table))
    proven = {table.day_first for table in contents.values()} - {None}
    if options.day_first is None and len(proven) == 1:
        options = replace(options, day_first=proven.pop())
    for index, table in undecided:
        with _labelled(labels[index]):
            contents[index] = read_pieces(sources[index], table, options, notes.at(labels[index]))
    if refusals and not contents:
        raise next((error for error in refusals if error.question), refusals[0])
    return [contents[index] for index in sorted(contents)]


@contextmanager
def _labelled(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not label:
            raise
        raise type(error)(f"{label}: {error.text.en}", f"{label}：{error.text.zh}", error.question) from None


def _zero_us(pieces: Sequence[Piece], options: SeriesOptions, notes: Notes) -> float | None:
    """The moment from which times without a date count, or None if it is unknown and can be done without."""
    undated = [piece for piece in pieces if piece.basis != "dated"]
    if not undated:
        return 0.0
    if len({piece.basis for piece in undated}) > 1:
        raise InputError(
            "Some tables have times of day and others count from zero. Export them all with dates and times.",
            "部分表使用一天中的时刻，其余表从零起算。请统一导出为带日期的时间。",
        )
    if len({id(piece.source) for piece in undated if piece.basis == "elapsed"}) > 1:
        notes.add(
            "Each table counts time from its own zero. These were taken as one moment; if not, locations are wrong.",
            "各表的时间均从各自的零点起算，已视为同一时刻；否则定位结果将不正确。",
        )
    if start := options.start_time():
        on_the_clock = all(piece.basis == "clock" for piece in undated) and start.time() != time()
        return round(start.timestamp() * 1e6) - (min(piece.time_us.min() for piece in undated) if on_the_clock else 0.0)
    if len(undated) < len(pieces) or options.quantity in ("flow", "level"):
        raise ask(
            "start",
            "Some times have no date. Give the date and time at which the recording starts.",
            "部分时间没有日期。请给出记录的起始日期和时间。",
        )
    notes.add(
        "The times have no date. Give the start of the recording to date them.",
        "时间没有日期。给出记录的起始时间即可确定日期。",
    )
    return None
