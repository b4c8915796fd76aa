"""Jobs for live."""
