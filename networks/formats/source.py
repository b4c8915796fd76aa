"""Open an upload by what it holds, whatever it is called."""

import re
import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from networks.formats import geopackage, limits, shapefile
from networks.formats.archive import gunzip, read_zip
from networks.formats.geojson import read_geojson
from networks.formats.layers import Budget, Layer
from networks.messages import InputError, Text

_MAIN_SUFFIXES = (".shp", ".gpkg", ".geojson", ".inp")
_SUFFIXES = (*_MAIN_SUFFIXES, *shapefile.PARTS, ".json")
_ZIP, _GZIP = b"PK", b"\x1f\x8b"
_HEAD_BYTES = 2**16
_MODEL_SECTION = re.compile(r"^[ \t]*\[(TITLE|JUNCTIONS|RESERVOIRS|PIPES)\]", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Source:
    layers: list[Layer] = field(default_factory=list)
    models: dict[str, bytes] = field(default_factory=dict)  # EPANET files by name


def is_network_file(path: Path) -> bool:
    """Whether this is a GIS file or a model rather than a table."""
    if path.is_dir():
        return any(file.suffix.lower() in _MAIN_SUFFIXES for file in path.iterdir())
    if _suffix(path.name.removesuffix(".gz")) in _SUFFIXES:
        return True
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.startswith(_ZIP):
        return _sniffed(head) is not None
    try:
        with zipfile.ZipFile(path) as archive:
            suffixes = {_suffix(name) for name in archive.namelist()}
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    return bool(suffixes & {*_MAIN_SUFFIXES, ".dbf"}) or suffixes - {""} == {".json"}


def open_source(path: Path, encoding: str | None = None) -> Source:
    files, budget, source = _files(path), Budget(), Source()
    by_key = {name.lower(): content for name, content in files.items()}
    for name, content in sorted(files.items()):
        suffix, stem = _suffix(name), name[: name.rfind(".")]
        if suffix == ".shp":
            parts = {part: by_key[stem.lower() + part] for part in shapefile.PARTS if stem.lower() + part in by_key}
            source.layers.append(shapefile.read_shapefile(stem, parts, encoding, budget))
        elif suffix == ".gpkg":
            source.layers.extend(geopackage.read_geopackage(content, budget))
        elif suffix == ".geojson" or (suffix == ".json" and (len(files) == 1 or b'"Feature' in content)):
            source.layers.append(read_geojson(stem, content, encoding, budget))
        elif suffix == ".inp":
            source.models[name] = content
    if not source.layers and not source.models:
        raise InputError(
            f"{path.name} holds no shapefile (.shp, .shx, .dbf, .prj), GeoPackage, GeoJSON or EPANET model. "
            "Export the layer in one of these formats. A zip inside a zip is not opened.",
            f"{path.name} 中没有 Shapefile（.shp、.shx、.dbf、.prj）、GeoPackage、GeoJSON 或 EPANET 模型。"
            "请导出为其中一种格式。压缩包内的压缩包不会被打开。",
        )
    return replace(source, layers=_named_apart(source.layers))


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _files(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        return _loose([file for file in path.iterdir() if not file.name.startswith(".")])
    limits.check_upload(path)
    if path.suffix.lower() in shapefile.PARTS:
        return _loose(
            [file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower()], shapefile.PARTS
        )
    with path.open("rb") as file:
        if file.read(2) == _ZIP:
            return read_zip(path, lambda name: _suffix(name) in _SUFFIXES)
    content, name = path.read_bytes(), path.name
    if content.startswith(_GZIP):
        content, name = gunzip(content), name.removesuffix(".gz")
    return {PurePosixPath(name).stem + (_sniffed(content[:_HEAD_BYTES]) or _suffix(name)): content}


def _loose(paths: list[Path], suffixes: tuple[str, ...] = _SUFFIXES) -> dict[str, bytes]:
    paths = [path for path in paths if path.suffix.lower() in suffixes and path.is_file()]
    limits.require_within(
        sum(path.stat().st_size for path in paths), limits.MAX_UNPACKED_BYTES, Text("bytes", "字节数")
    )
    return {path.name: path.read_bytes() for path in paths}


def _sniffed(head: bytes) -> str | None:
    for magic, suffix in ((geopackage.MAGIC, ".gpkg"), (shapefile.MAGIC, ".shp")):
        if head.startswith(magic):
            return suffix
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    if text.lstrip().startswith("{"):
        return ".geojson"
    return ".inp" if _MODEL_SECTION.search(text) else None


def _named_apart(layers: list[Layer]) -> list[Layer]:
    """A layer keeps its folder in its name only where two would otherwise share one."""
    short = [PurePosixPath(layer.name).name for layer in layers]
    named: dict[str, Layer] = {}
    for layer, name in zip(layers, short, strict=True):
        name = name if short.count(name) == 1 else layer.name
        name = f"{name} ({len(named) + 1})" if name in named else name
        named[name] = replace(layer, name=name)
    return list(named.values())
