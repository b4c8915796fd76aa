"""Reaching an installation's database from a command, and bringing its tables up to date."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import django
import psycopg
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader

from leakweb.local.folder import DataFolder
from leakweb.local.postgres import PrivatePostgres
from leakweb.local.redis import PrivateRedis
from leakweb.local.signals import StopRequest
from networks.locks import hold_if_free
from networks.messages import InputError

_DATABASE_WAIT_S = 30


def set_up_django() -> None:
    """Settings are read from the environment now, so it must be complete."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "leakweb.settings"
    if (url := os.environ.get("DATABASE_URL")) and not url.startswith(("postgres://", "postgresql://", "postgis://")):
        raise InputError(
            "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:5432/NAME.",
            "DATABASE_URL 的格式应为 postgres://USER:PASSWORD@HOST:5432/NAME。",
        )
    if (url := os.environ.get("REDIS_URL")) and not url.startswith(("redis://", "rediss://", "unix://")):
        raise InputError(
            "REDIS_URL must look like redis://HOST:6379/0, rediss://HOST:6379/0 or unix:///PATH.",
            "REDIS_URL 的格式应为 redis://HOST:6379/0、rediss://HOST:6379/0 或 unix:///PATH。",
        )
    try:
        django.setup()
    except ValueError as error:
        raise InputError(
            f"A setting in the environment cannot be read: {error}. Correct it.",
            f"无法读取环境变量中的设置：{error}。请更正。",
        ) from error


def connect() -> psycopg.Connection:
    """A connection of its own, in autocommit, which Django will not close or reuse."""
    parameters: dict[str, Any] = connection.get_connection_params() | {"cursor_factory": None, "context": None}
    return psycopg.connect(**parameters, autocommit=True)


def wait_for_database() -> None:
    """On a host that has just booted, or under Compose, the database may be a little behind us."""
    deadline = time.monotonic() + _DATABASE_WAIT_S
    while True:
        try:
            connect().close()
            return
        except psycopg.OperationalError as error:
            cause = str(error).splitlines()[0]
            refused = "FATAL" in cause and "the database system is" not in cause
            if refused or time.monotonic() > deadline:
                raise InputError(
                    f"Cannot reach the database. Check DATABASE_URL and that PostgreSQL runs: {cause}",
                    f"无法连接数据库。请检查 DATABASE_URL 以及 PostgreSQL 是否在运行：{cause}",
                ) from None
            time.sleep(0.5)


def refuse_newer(applied: set[tuple[str, str]]) -> None:
    """Code that is older than its tables would damage them."""
    loader = MigrationLoader(None)
    known = {*loader.disk_migrations, *(old for new in loader.disk_migrations.values() for old in new.replaces)}
    if unknown := sorted(key for key in applied - known if key[0] in loader.migrated_apps):
        name = ".".join(unknown[0])
        raise InputError(
            f"These data were written by a newer leakweb (migration {name}). Upgrade leakweb first.",
            f"这些数据由更新版本的 leakweb 写入（迁移 {name}）。请先升级 leakweb。",
        )


def migrate() -> None:
    """Safe when several hosts start together: one migrates and the others wait."""
    while True:
        with hold_if_free("migrate") as held:
            if held:
                return _migrate()
        time.sleep(0.2)


def _migrate() -> None:
    loader = MigrationLoader(connection)
    refuse_newer(set(loader.applied_migrations))
    if loader.graph.nodes.keys() <= loader.applied_migrations.keys():
        return
    try:
        connection.prepare_database()
    except DatabaseError as error:
        cause = str(error).splitlines()[0]
        raise InputError(
            f"The database lacks PostGIS ({cause}). Have its administrator run CREATE EXTENSION postgis in it.",
            f"数据库缺少 PostGIS（{cause}）。请让数据库管理员在其中执行 CREATE EXTENSION postgis。",
        ) from None
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def attached(*, create: bool = False, start: bool = True) -> Iterator[DataFolder]:
    """Django on DATABASE_URL, or on the data folder's cluster, which is started for the block unless it runs.

    A command that runs for long must not `start` it, or `serve` could not: it waits for `serve` instead.
    """
    StopRequest()
    folder = DataFolder()
    with ExitStack() as stack:
        if not os.environ.get("DATABASE_URL"):
            os.environ["DATABASE_URL"] = _private_database(folder, stack, create, start)
            os.environ.setdefault("REDIS_URL", PrivateRedis(folder).url)
        set_up_django()
        wait_for_database()
        stack.callback(connection.close)
        yield folder


def _private_database(folder: DataFolder, stack: ExitStack, create: bool, start: bool) -> str:
    missing = InputError(
        f"No installation answers in {folder.path}. Run `leakweb serve` first, "
        "or set LEAKWEB_DATA_DIR or DATABASE_URL as they are set for it.",
        f"{folder.path} 中没有可用的系统。"
        "请先运行 `leakweb serve`，或设置与其相同的 LEAKWEB_DATA_DIR 或 DATABASE_URL。",
    )
    if not (create or folder.path.exists()):
        raise missing
    postgres = PrivatePostgres(folder)
    deadline = time.monotonic() + 4 * _DATABASE_WAIT_S
    while time.monotonic() < deadline:
        with ExitStack() as holding:
            if start and holding.enter_context(folder.hold_if_free()):
                if not (create or postgres.exists()):
                    raise missing
                stack.enter_context(holding.pop_all())
                stack.callback(postgres.stop)
                postgres.start()
        if postgres.answers():
            return postgres.url
        time.sleep(0.2)  # `serve` is still starting
    raise missing
