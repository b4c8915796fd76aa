"""What is in the ground: pipes, transmitters, zones and delay libraries."""
