"""What happened: recordings, series and alarms."""
