"""Tables for readings."""
