"""How fast a page of history answers with 100,000 alarms, against the same page with 100.

Run `python -m benchmarks.alarm_history`. The alarms are copies of one simulated burst, spread over ten years.
"""

import statistics
import tempfile
import time
from pathlib import Path

import httpx

from benchmarks.streams import upload_town
from detection.waves.samples import burst_csv
from networks.physics.demo_network import demo_network
from networks.physics.sites import Site, snap
from tests.stack import Stack, finished_job

PAGES = {
    "newest": "",
    "the last page": "&page=last",
    "open ones": "&open=true",
    "one month": "&since=2020-03-01T00:00Z&until=2020-04-01T00:00Z",
    "an area": "&bbox=8.0,50.0,8.01,50.005",
    "one source and status": "&source=flow&status=confirmed",
}
VARIED = {
    "origin_time": "origin_time - random() * interval '3650 days'",
    "status": "(ARRAY['new', 'confirmed', 'false', 'closed', 'closed'])[1 + n %% 5]",
    "sources": "ARRAY[(ARRAY['wave', 'flow', 'pressure'])[1 + n %% 3]]",
    "point": "ST_Point(8 + 0.02 * random(), 50 + 0.012 * random(), 4326)",
}


def copy_alarm(stack: Stack, count: int) -> None:
    listed = "SELECT column_name FROM information_schema.columns WHERE table_name = 'detection_alarm'"
    columns = [name for (name,) in stack.sql(listed) if name != "id"]
    stack.sql(
        f"""INSERT INTO detection_alarm ({", ".join(columns)})
        SELECT {", ".join(VARIED.get(name, name) for name in columns)}
        FROM (SELECT * FROM detection_alarm ORDER BY id LIMIT 1) AS first, generate_series(1, %s) AS n""",
        count,
    )
    stack.sql("ANALYZE detection_alarm")


def median_ms(client: httpx.Client, path: str) -> float:
    times_s = []
    for _ in range(15):
        started_s = time.perf_counter()
        client.get(path).raise_for_status()
        times_s.append(time.perf_counter() - started_s)
    return 1e3 * statistics.median(times_s)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder)) as stack:
        (pipes, spots), client, runs = demo_network(), stack.client(), []
        town = upload_town(client, pipes, [Site(name, snap(pipes, *spot)[0]) for name, spot in spots.items()])
        finished_job(client, client.post(f"networks/{town}/recordings/", files={"file": ("burst.csv", burst_csv())}))
        for count in (99, 99_900):
            copy_alarm(stack, count)
            runs.append([median_ms(client, f"alarms/?network={town}{query}") for query in PAGES.values()])
        for name, few_ms, many_ms in zip(PAGES, *runs, strict=True):
            print(f"{name:22} {many_ms:4.0f} ms, {many_ms / few_ms:.1f} times that with 100 alarms")


if __name__ == "__main__":
    main()
