from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Series


@pytest.fixture
def read(tmp_path: Path) -> Callable[..., Series]:
    """Read some text or bytes as a file, with options as keywords."""

    def read_content(content: str | bytes, name: str = "data.csv", **options: Any) -> Series:
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(tmp_path / name, SeriesOptions(**options))

    return read_content
