"""Who may reach a server over HTTP: addresses, TLS, API keys and limits."""
