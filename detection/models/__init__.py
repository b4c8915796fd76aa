"""What happened. Each module holds the tables of one subject; importing them registers them with Django."""

from detection.models import alarms, calibration, deliveries, live, placement, pressure, readings, recordings, zones

__all__ = ["alarms", "calibration", "deliveries", "live", "placement", "pressure", "readings", "recordings", "zones"]
