"""A simulated day with no burst, but with customers' taps and a daily swing of pressure, through a real server.

Run `python -m benchmarks.quiet_day`. Bursts follow the day, to show what the silence costs in missed ones.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks.streams import (
    NOISE_PA,
    RATE_HZ,
    STATIC_PA,
    WAVE_S,
    add_wave,
    as_blocks,
    random_places,
    upload_town,
    wave_pa,
)
from leakweb.cli.wave_options import read_sites
from leakweb.local.process import wait_until
from networks.formats.read import read_network
from networks.physics.arrays import Floats
from networks.physics.demo_network import demo_network
from networks.physics.network import PipeNetwork
from networks.physics.sites import Site, snap
from tests.stack import Stack

BLOCK_S = 120
TAP_LPS = (0.02, 0.25)  # from a dripping cistern's valve to a bath
TAP_OPENING_S = (0.05, 1.0)
TAP_OPEN_FOR_S = (3.0, 300.0)
SWING_PA = 30e3
BURST_LPS = (1.0, 15.0)
BUSY = """
    SELECT 1 FROM detection_sampleblock WHERE NOT scanned
    UNION SELECT 1 FROM detection_waveevent WHERE due_at IS NOT NULL
    UNION SELECT 1 FROM leakweb_job WHERE finished_at IS NULL
"""


def quiet_pressures(
    pipes: PipeNetwork, sites: list[Site], hours: float, taps_an_hour: int, places: int, seed: int
) -> Iterator[Floats]:
    """Blocks of every site's pressure. Taps are small, so their waves add up and scale with the flow."""
    random, count = np.random.default_rng(seed), round(hours * taps_an_hour)

    def spread(bounds: tuple[float, float], size: int) -> Floats:
        return np.asarray(np.exp(random.uniform(*np.log(bounds), size)))

    homes = zip(random_places(pipes, places, random), spread(TAP_OPENING_S, places), strict=True)
    per_lps = [wave_pa(pipes, sites, place, 0.1, opening_s) / 0.1 for place, opening_s in homes]
    opens_s, flow_lps = random.uniform(0, 3600 * hours, count), spread(TAP_LPS, count)
    times_s = np.concatenate([opens_s, opens_s + spread(TAP_OPEN_FOR_S, count)])
    steps_lps, home = np.concatenate([flow_lps, -flow_lps]), np.tile(random.integers(places, size=count), 2)

    shape, state = (len(sites), BLOCK_S * RATE_HZ), np.zeros((len(sites), 1))
    for start_s in range(0, round(3600 * hours), BLOCK_S):
        wander_pa, state = lfilter([1.0], [1.0, -0.998], random.normal(0, 0.063 * NOISE_PA, shape), zi=state)
        swing_pa = SWING_PA * np.cos(2 * np.pi * (start_s + np.arange(shape[1]) / RATE_HZ) / 86400)
        values_pa = random.normal(STATIC_PA, NOISE_PA, shape) + wander_pa + swing_pa
        for tap in np.flatnonzero((times_s > start_s - WAVE_S) & (times_s < start_s + BLOCK_S)):
            add_wave(values_pa, steps_lps[tap] * per_lps[home[tap]], round((times_s[tap] - start_s) * RATE_HZ))
        yield values_pa


def read_town(case: Path | None) -> tuple[PipeNetwork, list[Site], bytes | None]:
    if case is None:
        pipes, spots = demo_network()
        return pipes, [Site(name, snap(pipes, *spot)[0]) for name, spot in spots.items()], None
    pipes = read_network(case / "pipes.zip").network
    return pipes, list(read_sites(case / "transmitters.csv", pipes)), (case / "pipes.zip").read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", type=Path, help="a folder with pipes.zip and transmitters.csv, in place of the demo")
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--taps", type=int, default=120, help="an hour; each opens and later closes")
    parser.add_argument("--bursts", type=int, default=30, help="after the quiet hours, among the same taps")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    pipes, sites, zipped = read_town(given.case)
    quiet, random = round(3600 * given.hours / BLOCK_S), np.random.default_rng([given.seed, 1])
    blocks = quiet_pressures(pipes, sites, given.hours + BLOCK_S / 3600, given.taps, 100, given.seed)
    later = quiet_pressures(pipes, sites, given.bursts * BLOCK_S / 3600, given.taps, 100, given.seed)

    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder)) as stack:
        client, zero_s = stack.client(), round(time.time()) - BLOCK_S * (quiet + given.bursts + 2)
        path = f"networks/{upload_town(client, pipes, sites, zipped)}/samples/"

        def send(number: int, values_pa: Floats) -> None:
            sent = as_blocks(sites, zero_s + number * BLOCK_S, values_pa)
            client.post(path, json={"blocks": sent}).raise_for_status()

        def count(table: str) -> int:
            assert wait_until(lambda: not stack.sql(BUSY), 3600, every_s=1), stack.logs()
            return int(stack.sql(f"SELECT count(*) FROM {table}")[0][0])

        for number in range(quiet):
            send(number, next(blocks))
        false_alarms, triggers = count("detection_alarm"), count("detection_wavetrigger")
        print(f"{given.hours:g} quiet hours, {round(given.hours * given.taps):,} taps: {triggers:,} triggers,")
        print(f"{count('detection_waveevent'):,} events examined, {false_alarms} alarms", flush=True)
        for row in stack.sql("SELECT origin_time, flow_lps, best FROM detection_alarm"):
            print(" ", *row)

        flows_lps, places = np.geomspace(*BURST_LPS, given.bursts), random_places(pipes, given.bursts, random)
        for number, (flow_lps, place, values_pa) in enumerate(zip(flows_lps, places, later, strict=False), quiet + 1):
            add_wave(values_pa, wave_pa(pipes, sites, place, flow_lps, None), BLOCK_S // 2 * RATE_HZ)
            send(number, values_pa)
        count("detection_alarm")
        origins_s = [row[0].timestamp() - zero_s for row in stack.sql("SELECT origin_time FROM detection_alarm")]
        alarms = np.histogram(origins_s, BLOCK_S * (quiet + 1 + np.arange(given.bursts + 1)))[0]
        print(f"then {given.bursts} bursts of {BURST_LPS[0]:g}-{BURST_LPS[1]:g} L/s: {sum(alarms == 1)} gave one alarm")
        for flow_lps, raised in zip(flows_lps[alarms != 1], alarms[alarms != 1], strict=True):
            print(f"  {flow_lps:.1f} L/s gave {raised}")


if __name__ == "__main__":
    main()
