"""The starts of queries that search. Each binds `node` and `score`, the best first."""

from collections.abc import Sequence

from .caller import Query, quote


def _candidates(label: str, where: Query | None) -> str:
    """The condition is the caller's own Cypher. It can do no more than a query of theirs could."""
    if where is None:
        return "null"
    return f"COLLECT {{ MATCH (node:{quote(label)}) WHERE\n{where.text}\nRETURN node }}"


def _call(procedure: str, where: Query | None, **arguments: object) -> Query:
    params = {**(where.params if where else {}), "_": arguments}
    return Query(f"CALL {procedure} YIELD node, score", params)


def by_vector(label: str, vector: Sequence[float], k: int, where: Query | None) -> Query:
    procedure = f"vector.knn($_.label, $_.vector, $_.k, {_candidates(label, where)})"
    return _call(procedure, where, label=label, vector=vector, k=k)


def by_words(label: str, key: str, text: str, k: int) -> Query:
    start = _call("text.search($_.label, $_.key, $_.text)", None, label=label, key=key, text=text)
    return Query(f"{start.text} WITH node, score LIMIT {k}", start.params)


def by_both(label: str, text: str, vector: Sequence[float], k: int, where: Query | None) -> Query:
    options = f"{{filter: {_candidates(label, where)}}}"
    procedure = f"search.hybrid($_.label, $_.text, $_.vector, $_.k, {options})"
    return _call(procedure, where, label=label, text=text, vector=vector, k=k)
