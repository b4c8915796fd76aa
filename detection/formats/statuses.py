"""Status and quality columns: which readings the logger itself disowns."""

import numpy as np
import polars as pl

from detection.formats import vocabulary
from detection.formats.columns import Columns, warn_of_unused
from detection.formats.headers import split_header
from detection.formats.notes import Notes, listed
from detection.formats.table import Table
from networks.physics.arrays import Bools

_OPC_GOOD, _OPC_BAD_BELOW = "192", 64
_VALID = vocabulary.Terms("valid|validity", "有效")
_PLAIN = vocabulary.STATUS | vocabulary.MEASURE | vocabulary.Terms("code|is|opc|sensor|logger|device", "码|设备")
_MOST_CODES = 1_000


def bad_rows(table: Table, columns: Columns, notes: Notes) -> dict[int, Bools]:
    """For each column of readings with a status, the rows marked as bad. An alarm is no reason to drop a reading."""
    found: dict[int, Bools] = {}
    for index in columns.statuses:
        owners = _owners(table, columns, index)
        cells = table.cells[index].cast(pl.String)
        codes = list(cells.drop_nulls().unique(maintain_order=True).head(_MOST_CODES))
        bad = [code for code in codes if _is_bad(code, _OPC_GOOD in codes, table.headers[index])] if owners else []
        unclear = [code for code in codes if code not in (*bad, _OPC_GOOD) and not vocabulary.GOOD_STATUS.fill(code)]
        where = notes.at(table.label(index))
        if bad:
            marked = cells.is_in(bad).fill_null(False).to_numpy()
            found |= {owner: np.logical_or(marked, found.get(owner, False)) for owner in owners}
            where.add(f"Readings marked {listed(bad)} count as missing.", f"标记为 {listed(bad)} 的读数按缺失处理。")
        if owners and unclear and len(codes) > 1:
            where.add(
                f"Readings marked {listed(unclear)} were kept, as the meaning is not known.",
                f"标记 {listed(unclear)} 的含义不明，相应读数已保留。",
            )
        elif not bad:
            warn_of_unused(table, [index], notes)
    return found


def _is_bad(code: str, is_opc: bool, header: str) -> bool:
    if is_opc and code.isdecimal() and len(code) < 4:
        return int(code) < _OPC_BAD_BELOW
    if _VALID.within(header) and code.lower() in ("0", "false", "no", "n", "否"):
        return True
    denied = vocabulary.words(code)[:1] == ("no",) or code.startswith(("无故障", "无错误"))
    return vocabulary.BAD_STATUS.within(code) and not denied


def _owners(table: Table, columns: Columns, status: int) -> list[int]:
    """The readings that a status speaks of: those that it names, else the ones before it, else all."""
    values = [index for block in columns.blocks for index in block.values]
    if name := _PLAIN.rest(table.headers[status]):
        named = [index for index in values if _PLAIN.rest(split_header(table.headers[index])[0]) == name]
        if named or not name[0].isdecimal():
            return named  # none for "Pump status"
    return [index for index in values if index < status][-1:] if len(columns.statuses) > 1 else values
