"""`leakweb token`: an administrator's API token, valid for a year."""

import argparse

from leakweb.local.installation import attached, migrate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> None:
    with attached() as folder:
        from leakweb.accounts import new_administrator_token
        from leakweb.local.first_password import administrator

        migrate()
        # If this overtakes a first `serve` and makes the account, `serve` must still be able to show the password.
        administrator(folder if folder.path.exists() else None)
        print(new_administrator_token())
