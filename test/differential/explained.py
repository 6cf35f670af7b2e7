"""The deliberate differences from Neo4j. docs/cypher.md describes each."""

from .engines import Outcome
from .queries import Query

# Parts of the messages of errors that only Neo4j raises.
_ONLY_NEO4J_FAILS = {
    "function 'reverse()': Expected a string or a list": "reverse(null) is null",
}


def explanation(query: Query, theirs: Outcome, ours: Outcome) -> str | None:
    for part, reason in _ONLY_NEO4J_FAILS.items():
        if part in theirs.error:
            return reason
    return None
