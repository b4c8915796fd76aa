"""Time-series files."""
