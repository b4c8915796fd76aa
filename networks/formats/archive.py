"""Zip and gzip files, unpacked into memory within the limits. A member's name is never used as a path."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from networks.formats import limits
from networks.formats.text import decode
from networks.messages import InputError, Text

_UNPACKED = Text("bytes when unpacked", "解压后字节数")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_CHUNK_BYTES = 2**22


def read_zip(path: Path, wanted: Callable[[str], bool] = lambda name: True) -> dict[str, bytes]:
    """The files of a zip by name, with `/` between folders and without what macOS and Windows leave behind."""
    with _open_zip(path) as archive:
        found = {}
        for member in archive.infolist():
            name = _member_name(member)
            if name.endswith("/") or _is_litter(name) or not wanted(name):
                continue
            if member.flag_bits & _ENCRYPTED:
                raise InputError(
                    "The zip is protected by a password. Make one without.", "压缩包设有密码。请重新压缩且不要加密。"
                )
            if name in found:
                raise InputError(f"The zip holds {name} twice. Make it again.", f"压缩包中有两个 {name}。请重新压缩。")
            with archive.open(member) as file:
                found[name] = file.read(member.file_size)  # never more than was declared and counted
        return found


def gunzip(data: bytes) -> bytes:
    chunks: list[bytes] = []
    size = 0
    with _damage_refused(), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        while chunk := file.read(_CHUNK_BYTES):
            size += len(chunk)
            limits.require_within(size, limits.MAX_UNPACKED_BYTES, _UNPACKED)
            chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def _open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    with path.open("rb") as file, _damage_refused(), zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        limits.require_within(len(members), limits.MAX_ARCHIVE_MEMBERS, Text("files inside", "内含文件数"))
        limits.require_within(sum(member.file_size for member in members), limits.MAX_UNPACKED_BYTES, _UNPACKED)
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            # Python cannot bound what the other methods unpack to.
            raise InputError(
                "The zip uses an unusual compression method. Make it again with the ordinary one (Deflate).",
                "压缩包使用了不常见的压缩算法。请用普通算法（Deflate）重新压缩。",
            )
        yield archive


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"The compressed file is damaged or incomplete ({error}). Make it again.",
            f"压缩文件已损坏或不完整（{error}）。请重新压缩。",
        ) from None


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # Windows writes names in the local code page and does not say so.
        name = decode(name.encode("cp437", "replace")).text
    return name.replace("\\", "/")


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name)
    return (
        "__MACOSX" in path.parts
        or path.name.startswith((".", "~$"))
        or path.name.lower() in ("thumbs.db", "desktop.ini")
    )
