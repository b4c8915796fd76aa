"""Backups. All that leakweb stores is in its tables, so a backup is their `pg_dump` archive."""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import IO, Any

from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection

from leakweb.local.installation import migrate, refuse_newer
from leakweb.local.pause import serving_paused
from leakweb.local.postgres_versions import client_program
from networks.messages import InputError
from networks.models import Network

_MIGRATIONS_TABLE = "django_migrations"
_APPLIED_MIGRATION = re.compile(rb"^\d+\t(\w+)\t(\w+)\t", re.MULTILINE)


def _prefixes() -> list[str]:
    """By prefix, so that tables of an earlier version count too, and PostGIS's own do not."""
    return sorted({model._meta.db_table.partition("_")[0] + "_" for model in apps.get_models()})


def _start(program: str, *arguments: str | Path, **streams: Any) -> subprocess.Popen[bytes]:
    """The connection goes in the environment, where other users cannot read its password."""
    given = connection.get_connection_params()
    names = ("host", "port", "user", "password", "sslmode", "sslrootcert", "sslcert", "sslkey", "options")
    environment = {f"PG{name.upper()}": str(given[name]) for name in names if given.get(name)}
    environment |= {"PGDATABASE": given["dbname"], "PGCLIENTENCODING": "UTF8"}
    command = [client_program(program, connection.pg_version // 10000), *arguments]  # type: ignore[attr-defined]
    return subprocess.Popen(command, env=os.environ | environment, **streams)


def _complaint(errors: IO[bytes]) -> str:
    errors.seek(0)
    return " ".join(errors.read().decode(errors="replace").splitlines()[:2])


def write_backup(target: Path) -> None:
    """One consistent snapshot, taken while the server runs. The file appears only once it is whole."""
    tables = [f"--table={prefix}*" for prefix in _prefixes()]
    descriptor, draft = tempfile.mkstemp(dir=target.parent, prefix=".leakweb-", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file, tempfile.TemporaryFile() as errors:
            options = ("--format=custom", "--compress=1", "--no-password")
            if _start("pg_dump", *options, *tables, stdout=file, stderr=errors).wait():
                cause = _complaint(errors)
                raise InputError(
                    f"The backup failed and no file was written. Mend this and try again: {cause}",
                    f"备份失败，未写入文件。请处理以下问题后重试：{cause}",
                )
            os.fsync(descriptor)
        Path(draft).replace(target)
    finally:
        Path(draft).unlink(missing_ok=True)


def restore_backup(source: Path) -> None:
    """Replace an empty installation's tables, all or nothing, and bring them up to this version."""
    refuse_newer(_migrations_in(source))
    migrate()
    _require_empty()  # before anything is paused
    with serving_paused():
        _require_empty()
        _load(source)
        migrate()
        with connection.cursor() as cursor:  # a dump holds no statistics, and the planner needs them
            cursor.execute("ANALYZE")


def _migrations_in(source: Path) -> set[tuple[str, str]]:
    options = ("--data-only", f"--table={_MIGRATIONS_TABLE}", "--file=-")
    with tempfile.TemporaryFile() as errors:
        rows = _start("pg_restore", *options, source, stdout=subprocess.PIPE, stderr=errors).communicate()[0]
        cause = _complaint(errors)
    applied = {(app.decode(), name.decode()) for app, name in _APPLIED_MIGRATION.findall(rows)}
    if "unsupported version" in cause:
        raise InputError(
            f"{source.name} was made with a newer PostgreSQL. Install that version, and restore into a new database.",
            f"{source.name} 由更新版本的 PostgreSQL 生成。请安装该版本，并恢复到新的数据库。",
        )
    if not any(app == "leakweb" for app, _ in applied):
        raise InputError(
            f"{source.name} is damaged or is not a leakweb backup. Give a file that `leakweb backup` wrote.",
            f"{source.name} 已损坏或不是 leakweb 备份。请使用 `leakweb backup` 生成的文件。",
        )
    return applied


def _require_empty() -> None:
    """A first start makes the administrator and perhaps the demo, so those do not count."""
    if Network.objects.filter(simulated=False).exists() or User.objects.count() > 1:
        raise InputError(
            "This installation already has networks or users, and a restore would erase them. "
            "Set LEAKWEB_DATA_DIR to a new folder, or DATABASE_URL to a new database.",
            "本系统已有管网或用户，恢复会将其清除。请将 LEAKWEB_DATA_DIR 设为新目录，或将 DATABASE_URL 设为新数据库。",
        )


def _load(source: Path) -> None:
    ours = [name for name in connection.introspection.table_names() if name.startswith(tuple(_prefixes()))]
    drop = f"BEGIN; DROP TABLE {', '.join(map(connection.ops.quote_name, ours))} CASCADE;\n"
    with tempfile.TemporaryFile() as errors:
        options = ("--no-psqlrc", "--no-password", "--quiet", "--set=ON_ERROR_STOP=1")
        with _start("psql", *options, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=errors) as psql:
            assert psql.stdin
            psql.stdin.write(drop.encode())
            psql.stdin.flush()
            options = ("--no-owner", "--no-privileges", "--no-tablespaces", "--file=-")
            whole = _start("pg_restore", *options, source, stdout=psql.stdin, stderr=errors).wait() == 0
            # psql would take the end of a damaged archive for the end of the script, so the commit is ours to send.
            psql.communicate(b"COMMIT;\n" if whole else None)
        if not whole or psql.returncode:
            cause = _complaint(errors)
            raise InputError(
                f"{source.name} could not be restored, and nothing was changed. Try another copy of it: {cause}",
                f"无法恢复 {source.name}，未作任何更改。请换用该备份的其他副本：{cause}",
            )
