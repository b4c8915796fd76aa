"""Whatever a file holds, reading it ends in a sound network or a refusal."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from networks.formats.options import ImportOptions
from networks.formats.preview import preview_network
from networks.formats.summary import summarise
from networks.formats.transmitters import read_transmitters
from networks.messages import InputError, localise
from tests.networks.files import read, write_layer, zipped
from tests.networks.test_read_models import MODEL

EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=4)
WORDS = st.sampled_from(
    ["DN300", "φ325×8", '12"', "1/0", "0", "-1", "1e999", "nan", "closed", "回水", "both", "valve", ""]
)
VALUES = st.one_of(WORDS, st.text(max_size=8), st.floats(), st.integers(), st.none(), st.booleans(), st.just([1]))
FIELDS = st.sampled_from(["id", "diameter", "wall", "material", "status", "circuit", "type", "外径", ""])
NEARBY = st.sampled_from([0, 1e-9, 2e-6, 1e-5, 0.001, 0.002])
POINT = st.one_of(*[st.tuples(NEARBY, NEARBY)] * 30, st.lists(VALUES, max_size=3))
LINE = st.lists(POINT, min_size=1, max_size=4)
COORDINATES = {"LineString": LINE, "MultiLineString": st.lists(LINE, max_size=3), "Point": POINT, "Polygon": VALUES}
GEOMETRY = st.one_of(
    *(st.fixed_dictionaries({"type": st.just(kind), "coordinates": shape}) for kind, shape in COORDINATES.items())
)
FEATURE = st.fixed_dictionaries({"geometry": GEOMETRY, "properties": st.dictionaries(FIELDS, VALUES, max_size=5)})


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_layer(folder / "gis/pipes.shp")
    zipped(folder / "gis")
    write_layer(folder / "pipes.gpkg")
    write_layer(folder / "pipes.geojson")
    (folder / "town.inp").write_text(MODEL)
    return folder


def edited(content, edits):
    for share, removed, added in edits:
        at = int(share * len(content))
        content = content[:at] + added + content[at + (removed or len(added)) :]
    return content


def check(path):
    with suppress(InputError):
        imported = read(path)
        network = imported.network
        assert np.isfinite(network.vertices).all() and network.ends.max() < network.node_count
        assert all((values > 0).all() for values in (network.length_m, network.bore_m, network.wall_m))
        stored = [summarise(imported), [finding.to_json() for finding in imported.findings]]
        assert "\0" not in json.dumps(localise(stored, "zh"), allow_nan=False, ensure_ascii=False).encode().decode()


@pytest.mark.parametrize(
    "name",
    [
        "gis.zip",
        "pipes.gpkg",
        "pipes.geojson",
        "town.inp",
        *(f"gis/pipes.{end}" for end in ("shp", "shx", "dbf", "prj")),
    ],
)
@settings(max_examples=15)
@given(edits=EDITS)
def test_damaged_files(samples, name, edits):
    path = samples / name
    content = path.read_bytes()
    try:
        path.write_bytes(edited(content, edits))
        check(path)
    finally:
        path.write_bytes(content)


@given(features=st.lists(FEATURE, min_size=1, max_size=8))
def test_any_features(samples, features):
    path = samples / "any.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    check(path)
    with suppress(InputError):
        json.dumps(localise(preview_network(path, ImportOptions()), "en"), allow_nan=False)


@given(swaps=st.lists(st.tuples(st.integers(0, 99), WORDS | st.sampled_from(["R", "J2", "1e-30", "1e11"])), max_size=3))
def test_any_model(samples, swaps):
    words = MODEL.replace("\n", " \n").split(" ")
    for at, word in swaps:
        words[at % len(words)] = word
    (samples / "any.inp").write_text(" ".join(words))
    check(samples / "any.inp")


@given(edits=EDITS)
def test_any_transmitter_list(samples, edits):
    network = read(samples / "pipes.geojson").network
    (samples / "list.csv").write_bytes(edited(b"id,lon,lat\nT1,116.415,39.912\nT2,116.416,39.913\n", edits))
    with suppress(InputError):
        assert all(
            abs(row.lon) <= 180 and abs(row.lat) <= 90 for row in read_transmitters(samples / "list.csv", network)
        )
