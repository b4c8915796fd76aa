"""The job that fits wave speeds and clock offsets."""

from typing import Any

from detection.services import calibration, recordings
from leakweb import jobs


@jobs.handles(calibration.FIT)
def calibrate(run: jobs.Run, leave_out: list[int]) -> dict[str, Any]:
    run.wait_for(recordings.READ)
    return calibration.fit(run, leave_out)
