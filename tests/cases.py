"""The reference cases, which are not part of the project. Tests that need them skip without them."""

import os
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]


def cases_folder() -> Path | None:
    """LEAKWEB_CASES, or else a `cases` folder beside the checkout or inside one of its siblings."""
    if named := os.environ.get("LEAKWEB_CASES"):
        return Path(named)
    for sibling in (CHECKOUT.parent, *sorted(CHECKOUT.parent.iterdir())):
        if os.access(sibling / "cases/waves", os.R_OK):
            return sibling / "cases"
    return None


def case(relative: str = "") -> Path:
    """A file or folder of the cases, such as `waves/ky2`. Call it inside a test or fixture."""
    folder = cases_folder()
    if folder is None or not (folder / relative).exists():
        pytest.skip(f"needs the reference case {relative!r}: set LEAKWEB_CASES to the folder that holds it")
    return folder / relative
