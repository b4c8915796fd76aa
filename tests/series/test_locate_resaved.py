"""A recording of a burst locates as the clean file does, however it was saved."""

import csv
import gzip
from datetime import datetime

import pytest

from detection.formats.matching import match_channels
from detection.formats.read import read_series
from detection.waves.locate import locate
from networks.formats.read import read_network
from networks.formats.transmitters import read_transmitters
from networks.physics.delay_library import build_delay_library
from networks.physics.sites import Site, snap
from tests.cases import case
from tests.series.forms import FORMS, Recording

RECORDING = "waves/l-town/recordings/event001.csv.gz"


@pytest.fixture(scope="module")
def best_point():
    network = read_network(case("waves/l-town/pipes.zip")).network
    rows = read_transmitters(case("waves/l-town/transmitters.csv"), network)
    library = build_delay_library(network, [Site(row.id, snap(network, row.lon, row.lat)[0]) for row in rows])

    found = {}

    def find(series):
        pressures = [channel for channel in series.channels if channel.quantity == "pressure"]
        channels = match_channels(pressures, [row.id for row in rows])[0]
        # Most forms give the very same samples, which need locating only once.
        key = tuple((name, c.time_s.tobytes(), c.values.round(3).tobytes()) for name, c in channels.items())
        if key not in found:
            found[key] = locate(library, channels, "arrival")
        since_s = {pick.transmitter: pick.time_s - pressures[0].time_s[0] for pick in found[key].picks}
        return found[key].to_json()["best"], since_s

    return find


@pytest.fixture(scope="module")
def clean(best_point):
    return best_point(read_series(case(RECORDING)))


@pytest.fixture(scope="module")
def recording():
    header, *rows = csv.reader(gzip.decompress(case(RECORDING).read_bytes()).decode().splitlines())
    stamps, *columns = zip(*rows, strict=True)
    kpa = {name.split()[0]: list(map(float, cells)) for name, cells in zip(header[1:], columns, strict=True)}
    return Recording(list(map(datetime.fromisoformat, stamps)), kpa)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_locates_at_the_same_point(read, best_point, clean, recording, name):
    form = FORMS[name]
    best, picks_s = best_point(read(form.save(recording), f"event{form.suffix}", quantity="pressure", **form.options))
    clean_best, clean_picks_s = clean
    assert picks_s == pytest.approx(clean_picks_s, abs=1e-3)
    assert (best["pipe"], best["offset_m"]) == (clean_best["pipe"], pytest.approx(clean_best["offset_m"], abs=0.5))
