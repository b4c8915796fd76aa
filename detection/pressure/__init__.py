"""Leaks from SCADA pressures: zones, trilateration and residual ranking."""
