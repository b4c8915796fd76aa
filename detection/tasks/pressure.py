"""Jobs for pressure."""
