"""The deliberate differences from Neo4j. docs/cypher.md describes each."""

from .engines import Outcome
from .queries import Query


def explanation(query: Query, theirs: Outcome, ours: Outcome) -> str | None:
    return None
