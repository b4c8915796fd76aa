"""Jobs for placement."""
