"""What the HTTP API and the MCP server ask of the database, and on whose behalf."""
