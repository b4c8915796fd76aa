"""Jobs for zones."""
