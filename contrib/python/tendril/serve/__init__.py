"""`tendril serve`: the HTTP API, and Studio."""
