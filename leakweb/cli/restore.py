"""`leakweb restore`: a backup into an empty installation. A running server pauses for it."""

import argparse
from pathlib import Path

from leakweb.local.installation import attached


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="written by `leakweb backup`")


def run(arguments: argparse.Namespace) -> None:
    source: Path = arguments.file.resolve()
    source.open("rb").close()  # a mistyped name should not start a database
    with attached(create=True):
        from leakweb.local.backups import restore_backup

        restore_backup(source)
    print(f"Restored {source.name}. Users, passwords and tokens are now those of the backup.")
