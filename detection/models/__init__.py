"""What happened. Each module holds the tables of one subject; importing them registers them with Django."""

from detection.models import alarms, deliveries, live, pressure, readings, recordings, zones

__all__ = ["alarms", "deliveries", "live", "pressure", "readings", "recordings", "zones"]
