"""The `leakweb` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from importlib.metadata import version

from networks.messages import InputError

COMMANDS = {
    "serve": "run the application, with private PostGIS and Redis unless others are given",
    "token": "print a new administrator's API token",
    "password": "give a user a new generated password",
    "inspect": "show what is read from a network or time-series file",
    "locate": "locate bursts in pressure-wave recordings",
    "place": "propose sites for new transmitters",
    "replay": "find leaks in recorded flows and pressures",
    "stream": "play a recording or the demo into a server in real time",
    "mqtt": "store the samples that loggers publish to an MQTT broker",
    "backup": "write everything stored to one file",
    "restore": "load a backup into an empty installation",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="leakweb", description="Find bursts and leaks in pipe networks.")
    parser.add_argument("--version", action="version", version=version("leakweb"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen command is imported: the others would bring in Django or numba for nothing.
        if words[:1] == [name]:
            module = importlib.import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        return int(arguments.run(arguments) or 0)
    except InputError as error:
        print(f"leakweb: {error}", file=sys.stderr)
        return 2
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        print(f"leakweb: cannot open {error.filename}: {error.strerror}. Check the path.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
