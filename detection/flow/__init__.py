"""Leaks from zone inflow: forecast, thresholds and night flow."""
