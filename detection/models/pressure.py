"""Tables for pressure."""
