"""Finds the staged relationships that the graph has already, so that an import can be run again."""

from collections.abc import Sequence

from ..graph import Graph
from ..values import cypher_name
from .node_keys import Lookup
from .staging import Relationships

_SAME_PROPERTIES = """all(k IN keys(r) + keys($map)
                          WHERE coalesce(r[k] = $map[k], r[k] IS NULL AND $map[k] IS NULL))"""


def _matching(end: str, lookup: Lookup) -> str:
    if not lookup.place:
        return f"MATCH ({end}) WHERE id({end}) = ${end}"
    label, key = map(cypher_name, lookup.place)
    return f"MATCH ({end}:{label} {{{key}: ${end}}})"


def drop_repeats(
    graph: Graph,
    links: Relationships,
    lookups: Sequence[Lookup],
    properties: str,
    kind: str,
    condition: str,
) -> int:
    """Deletes the rows that equal a relationship in type, ends and properties, and counts them."""
    any_of_kind = graph.cypher(f"MATCH ()-[:{cypher_name(kind)}]->() RETURN 1", "one int")
    a, b = (
        f"(SELECT node_id FROM {lookup.table} WHERE file_id = {links.table}.{ids.column})"
        if lookup.table
        else lookup.value
        for lookup, ids in zip(lookups, links.ends, strict=True)
    )
    query = f"""{_matching("a", lookups[0])} {_matching("b", lookups[1])}
                MATCH (a)-[r:{cypher_name(kind)}]->(b) WHERE {_SAME_PROPERTIES} RETURN 1"""
    equal = graph.cypher(query, "one int", a=a, b=b, map=properties)
    return graph.connection.execute(
        f"""DELETE FROM {links.table}
            WHERE {condition} AND EXISTS (SELECT FROM {any_of_kind})
              AND EXISTS (SELECT FROM {equal})"""
    ).rowcount
