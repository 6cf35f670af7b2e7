"""Compares Tendril with Neo4j, and with itself, on seeded random graphs and queries."""
