"""Guards for every reader of Excel workbooks."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce

from networks.messages import InputError

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")


def sheet_extent(xml: bytes) -> tuple[int, int]:
    """Rows and columns. A sheet is loaded as a full rectangle, so two far corners alone could fill the memory."""
    letters, rows = set(), 0
    for found in _FILLED_CELL.finditer(xml):
        letters.add(found[1])
        rows = max(rows, int(found[2]))
    columns = (reduce(lambda number, letter: 26 * number + letter % 32, name, 0) for name in letters)
    return rows, max(columns, default=0)


@contextmanager
def damage_refused(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # The Excel and Parquet libraries are in Rust, whose panics are not ordinary exceptions.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"The {kind} file is damaged or has a password ({error!s:.100}). Save it again, or as CSV.",
            f"{kind} 文件已损坏或设有密码（{error!s:.100}）。请重新保存，或另存为 CSV。",
        ) from None
