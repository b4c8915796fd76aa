"""A file or sheet as columns of cells, before anything is known of what they hold."""

from dataclasses import dataclass, field

import polars as pl

from detection.formats.headers import Titles
from networks.formats import limits
from networks.messages import Text
from networks.physics.arrays import Ints

MAX_CHANNELS = 20_000


@dataclass(frozen=True, eq=False)
class Table:
    headers: list[str]  # "" where a column has none
    cells: list[pl.Series]  # trimmed text with null for empty, or a Parquet file's numbers and times
    lines: Ints  # each row's line in the file, from 1
    units: list[str] = field(default_factory=list)  # the unit row, if there is one
    titles: Titles = field(default_factory=Titles)
    separator: str | None = None  # None unless it came from a text file

    def header(self, index: int) -> str:
        """With what the unit row says, which for a time may be its form or zone."""
        return f"{self.headers[index]} {self.units[index]}".strip() if self.units else self.headers[index]

    def label(self, index: int) -> str:
        return self.headers[index] or f"column {index + 1}"


@dataclass
class Budget:
    """Counts what all the parts of one upload hold, before each is loaded."""

    cells: int = 0
    unpacked_bytes: int = 0

    def spend_cells(self, rows: int, columns: int) -> None:
        self.cells += rows * columns
        limits.require_within(columns, MAX_CHANNELS, Text("columns", "列数"))
        limits.require_within(self.cells, limits.MAX_SAMPLES, Text("cells", "单元格数"))

    def spend_bytes(self, size: int) -> None:
        self.unpacked_bytes += size
        limits.require_within(
            self.unpacked_bytes, limits.MAX_UNPACKED_BYTES, Text("bytes when unpacked", "解压后字节数")
        )


def trimmed(frame: pl.DataFrame) -> list[pl.Series]:
    """Columns with no space around their text, and null for an empty cell."""
    text = pl.col(pl.String).str.strip_chars()
    return frame.with_columns(pl.when(text != "").then(text).name.keep()).get_columns()
