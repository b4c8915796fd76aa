"""Jobs for calibration."""
