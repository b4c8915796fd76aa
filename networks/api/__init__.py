"""REST routes for networks, revisions, transmitters and libraries."""
