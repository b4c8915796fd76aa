"""Running an installation: its data folder, private PostgreSQL and Redis, and the processes of each part."""
