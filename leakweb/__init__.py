"""Project wiring: settings, servers, command line, jobs and accounts."""
