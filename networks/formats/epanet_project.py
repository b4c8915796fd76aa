"""Open an EPANET model so that it can touch nothing outside a private folder."""

import hashlib
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epanet import toolkit

from networks.messages import InputError

_MAX_ID_BYTES = 31
_MAX_LINE_BYTES = 900  # EPANET reads 1,023 at a time and takes the rest for a new line
_MAX_WORD_BYTES = 200  # it copies a faulty word into a message of 255
_ERRORS_SHOWN = 8
_UNUSED_SECTIONS = ("[TITLE", "[REPORT", "[BACKDROP", "[LABELS")
_FILE_OPTIONS = ("HYDR", "MAP", "VERI")
_WORD = re.compile(r"[^ \t]+")
_parser_lock = threading.Lock()  # the parser keeps its state in globals


@contextmanager
def open_project(model: bytes) -> Iterator[Any]:
    """A toolkit handle for a model in UTF-8. One that EPANET refuses raises InputError with EPANET's reasons.

    Settings that name a file are left out, and every scratch file goes to a folder that is removed afterwards.
    """
    with tempfile.TemporaryDirectory(prefix="leakweb-epanet-") as name:
        source, report, output, hydraulics = (Path(name, f"model.{end}") for end in ("inp", "rpt", "out", "hyd"))
        scratch = f'[OPTIONS]\nHYDRAULICS SAVE "{hydraulics}"\n[TITLE]\n'
        source.write_bytes((scratch + "\n".join(_safe_lines(model)) + "\n").encode())
        project = toolkit.createproject()
        try:
            try:
                with _parser_lock:
                    toolkit.open(project, str(source), str(report), str(output))
            except Exception as error:  # the toolkit raises nothing narrower
                toolkit.close(project)  # flushes the report
                raise _refusal(report.read_text("utf-8", "replace"), str(error)) from None
            yield project
        finally:
            toolkit.deleteproject(project)


def element_ids(project: Any, model: bytes) -> tuple[list[str], list[str]]:
    """Node ids and link ids as the file writes them, in the toolkit's order (its index less one)."""
    words = [] if model.isascii() else _WORD.findall(re.sub(r"[;\r\n]", " ", model.decode()))
    original = {_short_id(word): word for word in set(words)}
    nodes = [toolkit.getnodeid(project, i + 1) for i in range(toolkit.getcount(project, toolkit.NODECOUNT))]
    links = [toolkit.getlinkid(project, i + 1) for i in range(toolkit.getcount(project, toolkit.LINKCOUNT))]
    return [original.get(name, name) for name in nodes], [original.get(name, name) for name in links]


def _short_id(word: str) -> str:
    """An id that fitted EPANET's 31 bytes in GBK may not in UTF-8, so it gets a stand-in."""
    if word.isascii() or len(word.encode()) <= _MAX_ID_BYTES:
        return word
    return f"{word[:4]}~{hashlib.sha256(word.encode()).hexdigest()[:14]}"


def _safe_lines(model: bytes) -> Iterator[str]:
    section = "[TITLE]"
    for number, raw in enumerate(model.splitlines(), 1):
        line = raw.partition(b";")[0].decode().replace("\0", " ").replace("\x1a", " ").strip()
        start = line.lstrip('" \t').upper()
        if start.startswith("["):
            section = start.split()[0][:40]
            yield section  # written afresh, so that EPANET is in the section that this loop is in
        elif not line or section.startswith(_UNUSED_SECTIONS):
            continue
        elif not (section.startswith("[OPTIONS") and start.startswith(_FILE_OPTIONS)):
            line = " ".join(map(_short_id, _WORD.findall(line)))
            _check_length(line, number)
            yield line


def _check_length(line: str, number: int) -> None:
    if len(line) * 4 <= _MAX_WORD_BYTES:
        return
    longest = max(map(len, re.findall(rb'"[^"]*|\S+', line.encode())))
    if len(line.encode()) > _MAX_LINE_BYTES or longest > _MAX_WORD_BYTES:
        raise InputError(
            f"Line {number} of the model is too long for EPANET. Shorten or split it.",
            f"模型第 {number} 行过长，EPANET 无法读取。请缩短或拆分该行。",
        )


def _refusal(report: str, summary: str) -> InputError:
    found = re.findall(r"(Error (?!200)\d+:[^\n]*?)(?::[ \t]*\n([^\n]*))?$", report, re.MULTILINE)
    reasons = [" ".join(f"{reason}: {line}".split()).rstrip(":")[:200] for reason, line in found] or [summary]
    shown = "; ".join(reasons[:_ERRORS_SHOWN])
    return InputError(
        f"EPANET cannot open the model ({len(reasons)} in error). Mend it and try again. {shown}",
        f"EPANET 无法打开该模型（{len(reasons)} 处错误），请修正后重试。{shown}",
    )
