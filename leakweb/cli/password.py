"""`leakweb password`: the way back in for someone who has lost theirs."""

import argparse

from leakweb.local.installation import attached, migrate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("user", nargs="?", help="default: the first administrator")


def run(arguments: argparse.Namespace) -> None:
    with attached():
        from leakweb.accounts import ensure_administrator, reset_password
        from leakweb.models import SignInAttempt

        migrate()
        user = arguments.user or ensure_administrator()[0]
        password = reset_password(user)
        SignInAttempt.objects.filter(username=user).delete()  # the guesses that came before have throttled it
        print(f"User:     {user}\nPassword: {password}")
