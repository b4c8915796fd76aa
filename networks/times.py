"""Between the epoch seconds of the arrays and the times that people and databases use."""

from datetime import UTC, datetime, timedelta, tzinfo

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(time_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(time_s))


def to_iso(time_s: float, zone: tzinfo = UTC) -> str:
    """ISO 8601 to the nearest millisecond, with `Z` or the zone's offset."""
    moment = _EPOCH + timedelta(milliseconds=round(float(time_s) * 1000))
    return moment.astimezone(zone).isoformat(timespec="milliseconds").replace("+00:00", "Z")
