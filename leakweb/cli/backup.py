"""`leakweb backup`: everything stored, in one file, whether or not the server runs."""

import argparse
import os
from datetime import UTC, datetime
from pathlib import Path

from leakweb.local.installation import attached
from networks.messages import InputError

_ARCHIVE_MARK = b"PGDMP"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default=Path(), help="a file, or a folder for a dated one; default: this folder"
    )


def run(arguments: argparse.Namespace) -> None:
    target: Path = arguments.file.resolve()
    if target.is_dir():
        target /= f"leakweb-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.backup"
    _check_target(target)
    with attached():
        from leakweb.local.backups import write_backup

        write_backup(target)
    print(target)


def _check_target(target: Path) -> None:
    if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
        raise InputError(
            f"Cannot write to the folder {target.parent}. Make it, or choose another.",
            f"无法写入目录 {target.parent}。请创建该目录，或另选目录。",
        )
    if target.exists() and not _is_replaceable(target):
        raise InputError(
            f"{target} exists and is not an earlier backup. Choose another name.",
            f"{target} 已存在且不是以前的备份。请另选文件名。",
        )


def _is_replaceable(target: Path) -> bool:
    if not target.is_file():
        return False
    with target.open("rb") as file:
        return file.read(len(_ARCHIVE_MARK)) in (_ARCHIVE_MARK, b"")
