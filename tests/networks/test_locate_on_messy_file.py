import json

import numpy as np

from leakweb.cli import main
from networks.physics.network import GEOD
from tests.cases import case
from tests.networks.messy import resave


def located(capsys, network, folder):
    recordings = sorted(map(str, (folder / "recordings").iterdir()))[:8]
    flags = ["--network", str(network), "--transmitters", str(folder / "transmitters.csv"), "--method", "arrival"]
    main(["locate", *flags, "--json", *recordings])
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_a_messy_file_locates_bursts_as_the_clean_one_does(capsys, tmp_path):
    folder = case("waves/l-town")
    clean = located(capsys, folder / "pipes.zip", folder)
    messy = located(capsys, resave(folder / "pipes.zip", tmp_path), folder)
    assert [line["event"] for line in messy] == [line["event"] for line in clean]
    pairs = [(a["best"], b["best"]) for a, b in zip(clean, messy, strict=True) if a["event"] == "burst"]
    apart_m = [GEOD.inv(a["lon"], a["lat"], b["lon"], b["lat"])[2] for a, b in pairs]
    # The two libraries cut the pipes at different points, 10 m apart.
    assert len(apart_m) >= 5 and np.median(apart_m) <= 10
