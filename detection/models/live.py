"""Tables for live."""
