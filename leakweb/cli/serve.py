"""`leakweb serve`: the whole application on one machine, or some of its parts on one of many."""

import argparse
import gc
import os
from contextlib import ExitStack
from pathlib import Path

from leakweb.local import address
from leakweb.local.folder import DataFolder
from leakweb.local.installation import set_up_django, wait_for_database
from leakweb.local.postgres import PrivatePostgres
from leakweb.local.process import Process
from leakweb.local.redis import PrivateRedis
from leakweb.local.signals import StopRequest
from networks.messages import InputError

DEFAULT_SIZES = {"web": 1, "fast": 3, "slow": 2, "notify": 4, "scheduler": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
    parser.add_argument("--host", default="127.0.0.1", help="default 127.0.0.1; 0.0.0.0 lets other machines in")
    parser.add_argument("--demo", action="store_true", help="add a simulated network with a burst")
    parser.add_argument(
        "--parts",
        type=_sizes,
        default=DEFAULT_SIZES,
        metavar="PART[=N],...",
        help="what to run here, with how many processes; default web=1,fast=3,slow=2,notify=4,scheduler",
    )


def _sizes(text: str) -> dict[str, int]:
    sizes = {}
    for word in text.split(","):
        name, _, size = word.strip().partition("=")
        if name not in DEFAULT_SIZES or (size and not (size.isdecimal() and 1 <= int(size) <= 256)):
            raise argparse.ArgumentTypeError(f"{word!r} is not one of {', '.join(DEFAULT_SIZES)}, with =1 to =256")
        sizes[name] = int(size or DEFAULT_SIZES[name])
    return sizes


def run(arguments: argparse.Namespace) -> int:
    stop = StopRequest()
    try:
        with ExitStack() as stack:
            _serve(arguments, stack, stop)
    except BaseException:  # an interrupted import can surface as any error
        if not stop.made:
            raise
    return 0


def _serve(arguments: argparse.Namespace, stack: ExitStack, stop: StopRequest) -> None:
    folder = DataFolder()
    whole = arguments.parts.keys() == DEFAULT_SIZES.keys()
    if not whole:
        _require_shared("DATABASE_URL", "REDIS_URL", *(["LEAKWEB_SECRET_KEY"] if "web" in arguments.parts else []))
    services = _private_services(folder, stack)
    listener = stack.enter_context(address.listen(arguments.host, arguments.port)) if "web" in arguments.parts else None
    url = address.publish(listener) if listener else None
    if whole and not os.environ.get("LEAKWEB_SECRET_KEY"):
        os.environ["LEAKWEB_SECRET_KEY"] = folder.secret_key()
    for service in services:
        stack.callback(service.stop)
        service.start()
    _tune_libraries(folder)
    gc.disable()  # until the application is loaded: imports make many objects and no garbage
    set_up_django()
    wait_for_database()

    # These import models, so Django must be set up first.
    from detection.services.demo import ensure_demo
    from leakweb.local.first_password import administrator
    from leakweb.local.parts import load_application, make_parts
    from leakweb.local.supervisor import Supervisor

    banner = [f"leakweb is running: {', '.join(arguments.parts)}"]

    def prepare() -> None:
        if url:
            banner[:] = _welcome(url, *administrator(folder if services else None), folder if services else None)
        if arguments.demo:
            ensure_demo()

    load_application(locates="fast" in arguments.parts)
    supervisor = Supervisor(services, make_parts(arguments.parts, listener), stop.check)
    supervisor.run(prepare, lambda: print("\n".join(banner), flush=True))


def _require_shared(*names: str) -> None:
    if missing := ", ".join(name for name in names if not os.environ.get(name)):
        raise InputError(
            f"To run only some parts, set {missing} to the same value for every part.",
            f"只运行部分组件时，请为每个组件设置相同的 {missing}。",
        )


def _private_services(folder: DataFolder, stack: ExitStack) -> list[Process]:
    """Those that the environment does not name, not yet started. It names them from now on."""
    private: dict[str, PrivatePostgres | PrivateRedis] = {
        "DATABASE_URL": PrivatePostgres(folder),
        "REDIS_URL": PrivateRedis(folder),
    }
    needed = {name: service for name, service in private.items() if not os.environ.get(name)}
    if needed and not stack.enter_context(folder.hold_if_free(patience_s=2)):
        raise InputError(
            f"leakweb is already running on the data folder {folder.path}. "
            "Stop it first, or set LEAKWEB_DATA_DIR to another folder.",
            f"leakweb 已在数据目录 {folder.path} 上运行。请先停止它，或将 LEAKWEB_DATA_DIR 设为其他目录。",
        )
    os.environ.update({name: service.url for name, service in needed.items()})
    return list(needed.values())


def _tune_libraries(folder: DataFolder) -> None:
    """Must come before numpy and numba are imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the workers are the parallelism
        os.environ.setdefault(name, "1")
    # numba refuses to import a kernel that it has nowhere to cache.
    if not os.access(Path(__file__).parent, os.W_OK) and os.access(folder.path, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(folder.path / "compiled"))


def _welcome(url: str, user: str, password: str | None, folder: DataFolder | None) -> list[str]:
    return [
        "",
        "leakweb is running. Ctrl-C stops it.",
        f"  Address:  {url}/",
        f"  User:     {user}",
        f"  Password: {password}" if password else "  If its password is lost, `leakweb password` makes a new one.",
        *([f"  Data:     {folder.path}"] if folder else []),
        "",
    ]
