"""Jobs that simulate."""

from typing import Any

from detection.models.recordings import Recording
from detection.services import demo, simulation
from detection.tasks.recordings import discard_unsolved, outcome
from leakweb import jobs


@jobs.handles(demo.BUILD)
def build_demo(run: jobs.Run) -> None:
    demo.build_demo(run)


@jobs.handles(simulation.SIMULATE, undo=discard_unsolved)
def simulate_burst(run: jobs.Run, recording_id: int) -> dict[str, Any]:
    return outcome(simulation.simulate_and_locate(run, Recording.objects.get(pk=recording_id)))
