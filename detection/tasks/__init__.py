"""Background work. Importing the modules registers their jobs and schedules."""

from detection.tasks import calibration, deliveries, demo, live, placement, pressure, recordings, zones

__all__ = ["calibration", "deliveries", "demo", "live", "placement", "pressure", "recordings", "zones"]
