"""Machine-readable output shared by the subcommands."""

import json
from typing import Any

from networks.messages import localise


def print_json(record: dict[str, Any]) -> None:
    """Print one object on one line. NaN is refused because it is not JSON."""
    print(json.dumps(localise(record, "en"), ensure_ascii=False, allow_nan=False), flush=True)
