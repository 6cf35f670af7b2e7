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
    "Mixing shortestPath/allShortestPaths": "shortestPath beside a selector",
    "inside of expressions executing over lists": "an aggregating subquery in a list predicate",
    "Expected an integer between -2147483648": "the bounds of a slice have 64 bits",
    "Unsupported unit": "whole days or months between two times",
    "and `NO_VALUE`": "null wins over a wrong operand",
    "Cannot concatenate `NO_VALUE`": "null wins over a wrong operand",
}
# The same for Tendril.
_ONLY_TENDRIL_FAILS = {
    "argument of tail() must be LIST": "tail() takes only a list",
    "a condition must be BOOLEAN, not MAP": "a map is no condition",
    "is out of range for an integer": "toInteger() of a float past 64 bits",
    "dayOfQuarter 91 is out of range": "a day past the end of its quarter",
}
_RANGE = re.compile(r"range\((-?\d+), (-?\d+), (-?\d+)\)")


def _durations_to_microseconds(outcome: Outcome) -> list[str]:
    def rounded(seconds: re.Match[str]) -> str:
        return f"{float(seconds[1]):.6f}S"

    return [re.sub(r"(\d+(?:\.\d+)?)S'\)", rounded, row) for row in outcome.rows or []]


def _is_just_against_step(start: int, end: int, step: int) -> bool:
    return (end - start) * step < 0 and abs(end - start) < abs(step)


def _fault_in_neo4j(text: str, theirs: Outcome, ours: Outcome) -> str | None:
    """Cases in which Neo4j contradicts its own manual. Each test is as narrow as it can be."""
    saturated = re.search(r"9\.22337203685e\+18|-9223372036854775808", str(theirs.rows))
    if saturated and re.search(r"round\(|abs\(", text):
        return "round() and abs() past 64 bits"
    if any(_is_just_against_step(*map(int, bounds)) for bounds in _RANGE.findall(text)):
        return "a range that runs against its step is empty"
    if ours.rows == ["[None]"] and "/ by zero" in theirs.error:
        return "null wins over a wrong operand"
    if theirs.rows == ["['']"] and "substring() cannot be negative" in ours.error:
        return "a negative start in an empty string"
    if "OPTIONAL CALL" in text and re.search(r"Unable to load NODE \S+:-1\.", theirs.error):
        return "OPTIONAL CALL gives null for a node that is also a grouping key"
    if not theirs.error and not ours.error:
        if re.search(r"OPTIONAL MATCH p\d+ = \(n\d+[^()]*\)[ ,]", text):
            return "a path of one node that OPTIONAL MATCH does not find is null"
        if re.search(r"COUNT \{[^{}]* WHERE false \}", text):
            return "WHERE false in COUNT { } empties only the subquery"
        if re.search(r"FOREACH \(\w+ IN n\d+\.l \| SET n\d+ = ", text):
            return "the order of rows, where each overwrites what later ones read"
    if "declared before the WITH/RETURN" in theirs.error and "SHORTEST" in text and not ours.error:
        return "WHERE after an aggregation reads a path that it keeps"
    return None


def explanation(
    query: Query, theirs: Outcome, ours: Outcome, ask: Callable[[Query], Outcome]
) -> str | None:
    """`ask` runs another query on the same graph in Neo4j."""
    rounded = _durations_to_microseconds
    if ours.rows != theirs.rows and rounded(ours) == rounded(theirs) != []:
        return "the last digits of a scaled duration"
    for part, reason in _ONLY_NEO4J_FAILS.items():
        if part in theirs.error:
            return reason
    for part, reason in _ONLY_TENDRIL_FAILS.items():
        if part in ours.error:
            return reason
    if fault := _fault_in_neo4j(query.text, theirs, ours):
        return fault
    eager = replace(query, text="CYPHER updateStrategy=eager " + query.text)
    if query.writes and ask(eager) == ours:
        return "Neo4j lets a read see a later write, unless it is told to be eager"
    return None
