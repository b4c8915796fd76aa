"""REST routes for sessions, users, tokens and jobs."""
