"""Tables for zones."""
