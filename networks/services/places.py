"""Finding the place on the network that a person means."""

from collections.abc import Mapping
from typing import Any

from networks.messages import InputError
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import snap

_MAX_DISTANCE_M = 200.0
_ROUNDING_M = 1.0


def find_place(pipes: PipeNetwork, where: Mapping[str, Any]) -> Place:
    """From `pipe` and `offset_m` (the middle if left out), or from `lon` and `lat`."""
    if "pipe" in where:
        return _on_pipe(pipes, where["pipe"], where.get("offset_m"))
    if not {"lon", "lat"} <= where.keys():
        raise InputError("Give a pipe and offset_m, or lon and lat.", "请提供管道编号和 offset_m，或经纬度。")
    place, distance_m = snap(pipes, where["lon"], where["lat"])
    if distance_m > _MAX_DISTANCE_M:
        raise InputError(
            f"That point is {distance_m:,.0f} m from the nearest pipe. Choose a point on a pipe.",
            f"该点距最近的管道 {distance_m:,.0f} 米。请选择管道上的点。",
        )
    return place


def _on_pipe(pipes: PipeNetwork, pipe: str, offset_m: float | None) -> Place:
    edges = pipes.edges_of(pipe)
    if not edges:
        raise InputError(f"There is no pipe {pipe!r}. Check its id.", f"没有管道“{pipe}”。请检查编号。")
    length_m = float(pipes.pipe_from_m[edges[-1]] + pipes.length_m[edges[-1]])
    if offset_m is not None and offset_m > length_m + _ROUNDING_M:
        raise InputError(
            f"Pipe {pipe} is only {length_m:,.1f} m long. Give a smaller offset.",
            f"管道 {pipe} 只有 {length_m:,.1f} 米长。请减小偏移量。",
        )
    return pipes.place(pipe, length_m / 2 if offset_m is None else offset_m)
