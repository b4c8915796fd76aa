"""Finds the right one among the installed versions of PostgreSQL."""

import shutil
from pathlib import Path

from networks.messages import InputError

_PROGRAMS = Path("/usr/lib/postgresql")
_SHARED = Path("/usr/share/postgresql")


def _versions_with(program: str) -> list[int]:
    names = (path.parents[1].name for path in _PROGRAMS.glob(f"*/bin/{program}"))
    return sorted(int(name) for name in names if name.isdecimal())


def server_programs(version: int | None = None) -> Path:
    """The folder of the given version, which a cluster is tied to, or else of the newest that has PostGIS."""
    usable = [v for v in _versions_with("postgres") if (_SHARED / f"{v}/extension/postgis.control").exists()]
    if version is not None and version not in usable:
        packages = f"postgresql-{version} postgresql-{version}-postgis-3"
        raise InputError(
            f"The data folder was made by PostgreSQL {version}, which is not installed with PostGIS. "
            f"Install {packages}, or restore a backup into a new folder.",
            f"数据目录由 PostgreSQL {version} 创建，但未安装该版本及其 PostGIS。"
            f"请安装 {packages}，或将备份恢复到新目录。",
        )
    if not usable:
        raise InputError(
            "PostgreSQL with PostGIS is not installed. Run `apt install postgresql-postgis`, or set DATABASE_URL.",
            "未安装带 PostGIS 的 PostgreSQL。请运行 `apt install postgresql-postgis`，或设置 DATABASE_URL。",
        )
    return _PROGRAMS / str(version or usable[-1]) / "bin"


def client_program(name: str, server_version: int) -> str:
    """The oldest that is no older than the server: a newer one may write what the server cannot read."""
    installed = _versions_with(name)
    if suitable := [version for version in installed if version >= server_version]:
        return str(_PROGRAMS / str(suitable[0]) / "bin" / name)
    if not installed and (elsewhere := shutil.which(name)):
        return elsewhere
    raise InputError(
        f"This needs {name} for PostgreSQL {server_version}. Install postgresql-client-{server_version}.",
        f"需要适用于 PostgreSQL {server_version} 的 {name}。请安装 postgresql-client-{server_version}。",
    )
