"""`leakweb stream`: play a recording, or a burst in the demo, into a server as its loggers would."""

import argparse
import json
import os
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import httpx
from tqdm import tqdm

from detection.formats.blocks import SLOW_HZ, Block, cut_blocks
from detection.formats.matching import match_channels
from detection.formats.series import Channel
from leakweb.cli.series_options import add_series_options, read_series_file, series_options
from networks.messages import InputError

_RETRY_FOR_S = 120.0
_BLOCKS_A_REQUEST = 500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", nargs="?", type=Path, help="a time-series file; without one, a burst in the demo")
    parser.add_argument("--demo", action="store_true", help="the same as giving no file")
    parser.add_argument("--url", required=True, help="the server's address, as `leakweb serve` prints it")
    parser.add_argument("--token", default=os.environ.get("LEAKWEB_TOKEN"), help="an API token; default $LEAKWEB_TOKEN")
    parser.add_argument("--network", type=int, metavar="ID", help="default: the demo")
    parser.add_argument("--speed", type=float, default=1.0, help="times real time; 0 for as fast as possible")
    parser.add_argument("--block", type=float, default=1.0, metavar="SECONDS", help="length of a block (default 1)")
    parser.add_argument("--keep-times", action="store_true", help="keep the file's times instead of starting now")
    add_series_options(parser)


def run(arguments: argparse.Namespace) -> None:
    _check(arguments)
    headers = {"Authorization": f"Bearer {arguments.token}"}
    with httpx.Client(base_url=f"{arguments.url.rstrip('/')}/api/v1/", headers=headers, timeout=30) as server:
        path = f"networks/{arguments.network or _demo_id(server)}/"
        channels = _named(_channels(arguments), _call(server, "GET", path + "transmitters/", allow_refusal=True))
        blocks = [block for channel in channels for block in cut_blocks(channel, arguments.block)]
        if not blocks:
            raise InputError(
                "No channel of the file can be sent. Check its names and units.",
                "文件中没有可发送的通道。请检查名称和单位。",
            )
        if not arguments.keep_times:
            shift_s = round(time.time() - min(block.start_s for block in blocks))
            blocks = [replace(block, start_s=block.start_s + shift_s) for block in blocks]
        _play(server, path + "samples/", blocks, arguments.speed)
    print(f"Sent {len(blocks):,} blocks from {len(channels)} channels.")


def _check(arguments: argparse.Namespace) -> None:
    if not (arguments.token and arguments.token.isascii()):
        raise InputError("Give --token. `leakweb token` prints one.", "请提供 --token。可用 `leakweb token` 生成。")
    if not arguments.url.startswith(("http://", "https://")):
        raise InputError("--url must start with http:// or https://.", "--url 必须以 http:// 或 https:// 开头。")
    if arguments.demo and arguments.recording:
        raise InputError("Give a file or --demo, not both.", "文件和 --demo 只能选其一。")
    if not (0 < arguments.block <= 3600 and arguments.speed >= 0):
        raise InputError(
            "--block must be up to 3600, and --speed 0 or more.", "--block 应在 3600 以内，--speed 不能小于 0。"
        )


def _channels(arguments: argparse.Namespace) -> Sequence[Channel]:
    if arguments.recording is None:
        from detection.waves.samples import burst_channels  # numba takes a while to load

        return burst_channels()
    series = read_series_file(arguments.recording, series_options(arguments))
    if all(channel.quantity == "unknown" for channel in series.channels):
        series = read_series_file(arguments.recording, series_options(arguments, quantity="pressure"))
    for warning in series.warnings:
        print(warning, file=sys.stderr)
    return series.channels


def _named(channels: Sequence[Channel], transmitters: list[dict[str, Any]] | None) -> list[Channel]:
    """Waveforms under their transmitters' names, if the token may list those, and slow series as they are."""
    known = [channel for channel in channels if channel.quantity != "unknown" and len(channel.time_s)]
    fast = [channel for channel in known if next(cut_blocks(channel, 1.0)).rate_hz > SLOW_HZ]
    left_out = [channel.name for channel in channels if channel not in known]
    if transmitters is not None:
        matched, unmatched = match_channels(fast, [transmitter["name"] for transmitter in transmitters])
        known = [channel for channel in known if channel not in fast]
        known += [replace(channel, name=name) for name, channel in matched.items()]
        left_out += unmatched
    if left_out:
        print(f"Left out, for want of a transmitter or a unit: {', '.join(left_out)}", file=sys.stderr)
    return known


def _demo_id(server: httpx.Client) -> int:
    networks = _call(server, "GET", "networks/?page_size=1000", allow_refusal=True) or {"results": []}
    for network in networks["results"]:
        if network["simulated"]:
            return int(network["id"])
    raise InputError(
        "This token sees no demo network. Give --network ID.", "该令牌看不到演示管网。请提供 --network 编号。"
    )


def _play(server: httpx.Client, path: str, blocks: Sequence[Block], speed: float) -> None:
    """Each block goes once its last sample would have been taken."""
    first_s, began_s = min(block.start_s for block in blocks), time.monotonic()
    ordered = sorted(blocks, key=lambda block: block.end_s)
    size = _BLOCKS_A_REQUEST
    batches = groupby(enumerate(ordered), lambda item: (item[0] // size, round(item[1].end_s, 1) if speed else 0))
    with tqdm(total=len(blocks), unit="block", disable=None) as bar:
        for _, items in batches:
            batch = [block for _, block in items]
            if speed:
                time.sleep(max((batch[-1].end_s - first_s) / speed - (time.monotonic() - began_s), 0))
            _call(server, "POST", path, {"blocks": [block.to_json() for block in batch]})
            bar.update(len(batch))


def _call(server: httpx.Client, method: str, path: str, body: Any = None, *, allow_refusal: bool = False) -> Any:
    """Samples are sent again through an outage, as a logger's would be. Anything else fails at once."""
    deadline_s = time.monotonic() + (_RETRY_FOR_S if body else 0)
    while True:
        try:
            response = server.request(method, path, json=body)
            if response.status_code == 403 and allow_refusal:
                return None
            if response.status_code < 500:
                answer = response.json()
                if response.is_success:
                    return answer
                raise InputError(f"The server refused: {answer['detail']}", f"服务器拒绝了请求：{answer['detail']}")
            cause = f"HTTP {response.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL, json.JSONDecodeError, KeyError) as error:
            cause = str(error)
        if time.monotonic() >= deadline_s:
            raise InputError(
                f"leakweb does not answer ({cause}). Check --url.", f"leakweb 无响应（{cause}）。请检查 --url。"
            )
        time.sleep(1)
