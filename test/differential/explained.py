"""The deliberate differences from Neo4j. docs/cypher.md describes each."""

import re
from collections.abc import Callable
from dataclasses import replace

from .engines import Outcome
from .queries import Query

# Parts of the messages of errors that only Neo4j raises.
_ONLY_NEO4J_FAILS = {
    "function 'reverse()': Expected a string or a list": "reverse(null) is null",
    "Mixing variable-length relationships": "both kinds of repetition in one clause",
}


def _to_microseconds(outcome: Outcome) -> list[str]:
    return [re.sub(r"(\.\d{6})\d+S", r"\1S", row) for row in outcome.rows or []]


def explanation(
    query: Query, theirs: Outcome, ours: Outcome, ask: Callable[[Query], Outcome]
) -> str | None:
    """`ask` runs another query on the same graph in Neo4j."""
    if ours.rows != theirs.rows and _to_microseconds(ours) == _to_microseconds(theirs) != []:
        return "the last digits of a scaled duration"
    for part, reason in _ONLY_NEO4J_FAILS.items():
        if part in theirs.error:
            return reason
    eager = replace(query, text="CYPHER updateStrategy=eager " + query.text)
    if query.writes and ask(eager) == ours:
        return "Neo4j lets a read see a later write, unless it is told to be eager"
    return None
