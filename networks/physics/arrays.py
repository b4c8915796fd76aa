"""Array types, and the versioned blob that stored arrays travel in."""

import io
import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from networks.messages import InputError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Strings = NDArray[np.str_]

Progress = Callable[[float], None]
"""Told the share of the work that is done, 0 to 1. It may raise to cancel the work."""

_HEADER = "__header__"


def no_progress(share: float) -> None:
    """The `Progress` of a caller that is not watching."""


def pack(
    kind: str,
    version: int,
    arrays: Mapping[str, NDArray[Any]],
    meta: Mapping[str, Any] | None = None,
    *,
    compress: bool = False,
) -> bytes:
    """Write arrays and JSON `meta` as one .npz blob that names its kind and format version."""
    header = json.dumps({"kind": kind, "version": version, "meta": meta or {}}).encode()
    buffer = io.BytesIO()
    save = np.savez_compressed if compress else np.savez
    save(buffer, allow_pickle=False, **{**arrays, _HEADER: np.frombuffer(header, np.uint8)})
    return buffer.getvalue()


def unpack(blob: bytes, kind: str, version: int) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    """Read what `pack` wrote. `version` is the newest format that the caller understands."""
    with np.load(io.BytesIO(blob), allow_pickle=False) as archive:
        arrays = {name: archive[name] for name in archive.files}
    header = json.loads(arrays.pop(_HEADER).tobytes())
    if header["kind"] != kind:
        raise ValueError(f"expected a stored {kind}, found a {header['kind']}")
    if header["version"] > version:
        raise InputError(
            f"This {kind} was stored by a newer leakweb (format {header['version']}). Upgrade to open it.",
            f"该数据（{kind}）由更新版本的 leakweb 保存（格式 {header['version']}）。请升级后再打开。",
        )
    return arrays, header["meta"]
