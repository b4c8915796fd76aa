"""REST routes for recordings, series and alarms."""
