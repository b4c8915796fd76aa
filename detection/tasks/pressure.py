"""Jobs that run a network's hydraulic model."""

from typing import Any

from detection.services import pressure, pressure_locators, pressure_watch
from leakweb import jobs
from networks.models import Network


@jobs.handles(pressure.WATCH)
def watch(run: jobs.Run, afresh: bool = False) -> None:
    run.wait_for(pressure.WATCH)
    pressure_watch.evaluate(run, afresh=afresh)


@jobs.handles(pressure.BUILD)
def build(run: jobs.Run, **options: Any) -> dict[str, Any]:
    return {"method": pressure_locators.build(run, **options).method}


@jobs.handles(pressure.COMPARE)
def compare(run: jobs.Run, sets: list[list[str]]) -> dict[str, Any]:
    return {"sets": pressure_locators.compare(run, sets)}


@jobs.handles(pressure.PROPOSE)
def propose(run: jobs.Run, count: int) -> dict[str, Any]:
    return pressure_locators.propose_sites(run, count)


@jobs.every(30)
def watch_pressures() -> None:
    modelled = Network.objects.filter(revision__hydraulic_model__isnull=False, gauges__quantity="pressure")
    for network in modelled.distinct():
        pressure_watch.submit_if_due(network)
