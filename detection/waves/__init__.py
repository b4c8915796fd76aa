"""Bursts from pressure waves: trigger, pick, locate, echo matching and placement."""
