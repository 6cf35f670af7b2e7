"""Benchmarks of Tendril beside tuned SQL, Kuzu and Neo4j. See docs/development.md."""
