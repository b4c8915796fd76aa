"""Many transmitters stream into one server in real time, and Chromium watches for the bursts among them.

Run `python -m benchmarks.live_load`. The waves are simulated. Loggers, server and browser share this machine.
"""

import argparse
import json
import math
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.streams import NOISE_PA, RATE_HZ, STATIC_PA, add_wave, as_blocks, random_places, upload_town, wave_pa
from networks.physics.demo_network import demo_network
from networks.physics.sites import Site
from tests.browser.visitor import Visitor, launch
from tests.stack import Stack

FIRST_BURST_S = 30
BURSTS_APART_S = 60
WATCH = """window.seen = {};
new MutationObserver(() => {
  for (const link of document.querySelectorAll("a[href*='/alarms/']"))
    window.seen[link.pathname.match(/alarms\\/(\\d*)/)[1]] ??= Date.now() / 1000;
}).observe(document.body, {childList: true, subtree: true, attributes: true})"""
BACKLOG = """
    SELECT coalesce(extract(epoch FROM clock_timestamp() - min(received_at)), 0)::float
    FROM detection_sampleblock WHERE NOT scanned
"""
NEEDED = """
    SELECT r.network_id, alarm_id, min(early_s)
    FROM detection_waveevent JOIN detection_recording AS r ON r.id = recording_id
    WHERE alarm_id IS NOT NULL GROUP BY 1, 2
"""


class Town:
    """One network's loggers. Each second, every gateway posts one block for each of its transmitters."""

    def __init__(self, stack: Stack, count: int, seconds: int, phase_s: float, seed: int) -> None:
        pipes, self.random = demo_network()[0], np.random.default_rng(seed)
        self.sites = [Site(f"T{n}", place) for n, place in enumerate(random_places(pipes, count, self.random))]
        self.client = stack.client()
        self.id = upload_town(self.client, pipes, self.sites)
        starts_s = np.arange(FIRST_BURST_S + phase_s, seconds - 10, BURSTS_APART_S)
        places = random_places(pipes, len(starts_s), self.random)
        self.bursts = [
            (round((start_s + self.random.random()) * RATE_HZ), wave_pa(pipes, self.sites, place, 10.0, None))
            for start_s, place in zip(starts_s, places, strict=True)
        ]

    def requests(self, zero_s: int, second: int, size: int) -> list[str]:
        values_pa = self.random.normal(STATIC_PA, NOISE_PA, (len(self.sites), RATE_HZ))
        for first, wave in self.bursts:
            add_wave(values_pa, wave, first - second * RATE_HZ)
        blocks = as_blocks(self.sites, zero_s + second, values_pa)
        return [json.dumps({"blocks": blocks[first : first + size]}) for first in range(0, len(blocks), size)]

    def post(self, body: str, due_s: float) -> float:
        headers = {"Content-Type": "application/json"}
        self.client.post(f"networks/{self.id}/samples/", content=body, headers=headers).raise_for_status()
        return time.time() - due_s


def footprint(stack: Stack) -> tuple[float, float]:
    """Memory in MB, with shared pages counted once, and CPU seconds, of leakweb, PostgreSQL and Redis."""
    memory_mb = cpu_s = 0.0
    for process in (process for name in stack.processes for process in stack.tree(name)):
        with suppress(psutil.NoSuchProcess):
            memory_mb += process.memory_full_info().pss / 2**20
            cpu_s += sum(process.cpu_times()[:4])
    return memory_mb, cpu_s


def stream(stack: Stack, towns: list[Town], seconds: int, size: int) -> None:
    zero_s, posts, backlogs_s, cpu_before_s = math.ceil(time.time()), [], [], footprint(stack)[1]
    print("minute  slowest answer s  backlog s (median, worst)  memory MB  cores used")
    with ThreadPoolExecutor(4) as gateways, ThreadPoolExecutor(1) as observer:
        for second in range(seconds):
            due_s = zero_s + second + 1
            ready = [(town, body) for town in towns for body in town.requests(zero_s, second, size)]
            time.sleep(max(due_s - time.time(), 0))
            backlogs_s.append(observer.submit(lambda: stack.sql(BACKLOG)[0][0]))
            posts += [gateways.submit(town.post, body, due_s) for town, body in ready]
            if second % 60 == 59:
                slowest_s, waits_s = max(post.result() for post in posts), [wait.result() for wait in backlogs_s]
                memory_mb, cpu_s = footprint(stack)
                print(
                    f"{second // 60 + 1:6}  {slowest_s:16.2f}  {np.median(waits_s):17.2f}  {max(waits_s):6.2f}"
                    f"  {memory_mb:9.0f}  {(cpu_s - cpu_before_s) / 60:10.2f}",
                    flush=True,
                )
                posts, backlogs_s, cpu_before_s = [], [], cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transmitters", type=int, default=500, help="in all")
    parser.add_argument("--networks", type=int, default=1, help="to share them; each has a burst a minute")
    parser.add_argument("--minutes", type=int, default=5)
    parser.add_argument("--per-request", type=int, default=50, help="transmitters behind one gateway")
    given = parser.parse_args()
    seconds, each = 60 * given.minutes, given.transmitters // given.networks

    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder), durable=True) as stack, sync_playwright() as web:
        towns = [Town(stack, each, seconds, n * BURSTS_APART_S / given.networks, n) for n in range(given.networks)]
        browser = launch(web)
        visitors = [Visitor(browser, stack.url, "en") for _ in towns]
        for town, visitor in zip(towns, visitors, strict=True):
            visitor.sign_in(stack.user, stack.password)
            visitor.open(f"/networks/{town.id}")
            visitor.page.evaluate(WATCH + ";0")

        stream(stack, towns, seconds, given.per_request)

        # Each alarm is timed on its own network's page.
        seen_s = {town.id: visitor.page.evaluate("window.seen") for town, visitor in zip(towns, visitors, strict=True)}
        # A block is due at the whole second that ends it.
        late_s = [seen_s[town].get(str(alarm), np.inf) - math.ceil(at_s) for town, alarm, at_s in stack.sql(NEEDED)]
        stored = stack.sql("SELECT count(*) FROM detection_sampleblock")[0][0]
        print(f"{stored:,} of {seconds * each * len(towns):,} blocks stored")
        print(f"{len(late_s)} alarms for {sum(len(town.bursts) for town in towns)} bursts")
        print("from the last block needed to the page, s:", *np.round(sorted(late_s), 2))
        print(f"median {np.median(late_s):.2f} s, 95th percentile {np.percentile(late_s, 95):.2f} s")


if __name__ == "__main__":
    main()
