"""Topology, wave speed, travel times, transients and hydraulics."""
