"""Runs the openCypher Technology Compatibility Kit through SQL on a real server."""
