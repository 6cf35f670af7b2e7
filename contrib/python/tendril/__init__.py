"""The `tendril` command, a client of the Tendril extension for PostgreSQL."""
