"""Where in the graph a file's ids lead: to the key of one label, or through a table of ids."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ..graph import Graph
from ..values import cypher_name
from .cells import CANONICAL_INTEGER
from .headings import fold
from .options import EndOption
from .source import Source, shown
from .staging import Ids, Stage


class Place(NamedTuple):
    """The nodes with a label, by one of their properties."""

    label: str
    key: str

    def match(self) -> str:
        return f"MATCH (n:{cypher_name(self.label)}) WITH n, n.{cypher_name(self.key)} AS key"


@dataclass(frozen=True)
class Lookup:
    """How a loader finds one end of the rows."""

    value: str  # SQL for the key, or for the node's id if there is no place.
    place: Place | None = None
    table: str | None = None  # To be joined, if there is no place.


class NodeKeys:
    def __init__(self, graph: Graph, stage: Stage) -> None:
        self._graph = graph
        self._stage = stage
        self._places: dict[str, dict[Place, None]] = defaultdict(dict)
        self._listed: dict[str, str] = {}
        self._tables: dict[tuple[str | None, tuple[Place, ...]], str] = {}
        self._types: dict[Place, tuple[bool, bool]] = {}

    def note_place(self, space: str, place: Place) -> None:
        """Nodes whose ids are in this space have been loaded there."""
        self._places[fold(space)][place] = None
        self.forget()

    def listing(self, space: str) -> str:
        """A table for the nodes of the space whose ids are not stored: (file_id, node_id)."""
        self.forget()
        if fold(space) not in self._listed:
            table = self._listed[fold(space)] = self._stage.new_name()
            columns = 'file_id text COLLATE "C", node_id bigint'
            self._graph.connection.execute(f"CREATE TEMP TABLE {table} ({columns}) ON COMMIT DROP")
        return self._listed[fold(space)]

    def forget(self) -> None:
        """For when the graph's nodes have changed."""
        self._tables.clear()
        self._types.clear()

    def _key_types(self, place: Place) -> tuple[bool, bool]:
        """Whether there are numbers, and whether there are strings."""
        if place not in self._types:
            label, key = map(cypher_name, place)
            numbers, strings = (
                self._graph.cypher(f"MATCH (n:{label}) WHERE n.{key} >= {x} RETURN 1", "one int")
                for x in (-(2**63), "''")
            )
            query = f"SELECT EXISTS (SELECT FROM {numbers}), EXISTS (SELECT FROM {strings})"
            self._types[place] = self._graph.connection.execute(query).fetchall()[0]
        return self._types[place]

    def key_value(self, ids: Ids, place: Place) -> str:
        """SQL for the ids, of the type that the keys already there have: 7 and '7' are one id."""
        numbers, strings = self._key_types(place)
        if ids.integers and (numbers or not strings):
            return f"{ids.column}::bigint"
        if not numbers:
            return ids.column
        id = ids.column
        return f"""(CASE WHEN {id} !~ '^(?:{CANONICAL_INTEGER})$' THEN to_jsonb({id})
                         WHEN {id}::numeric BETWEEN {-(2**63)} AND {2**63 - 1} THEN {id}::jsonb
                         ELSE to_jsonb({id}) END)"""

    def _constrained(self) -> list[Place]:
        show = self._graph.cypher(
            """SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties
               WHERE entityType = 'NODE' AND size(properties) = 1
                 AND (type CONTAINS 'UNIQUENESS' OR type CONTAINS 'KEY')
               RETURN labelsOrTypes[0], properties[0]""",
            "label text, key text",
        )
        rows = self._graph.connection.execute(f"SELECT DISTINCT * FROM {show} ORDER BY 1, 2")
        return [Place(*row) for row in rows]

    def _places_of_label(self, option: EndOption, label: str, source: Source) -> list[Place]:
        if option.key:
            return [Place(label, option.key)]
        places = [place for place in self._constrained() if place.label == label]
        named = [place for place in places if fold(place.key) == fold(option.column)]
        if len(named or places) != 1:
            cause = f"label {shown(label)} has {'several keys' if places else 'no key'}"
            hint = f"Import its nodes first, or name the property: {option.column}:{label}.KEY."
            raise source.error(None, cause, hint=hint)
        return named or places

    def places(self, ids: Ids, option: EndOption, source: Source) -> list[Place] | None:
        """None if the graph has no node that the ids could refer to."""
        space = fold(ids.space)
        if option.label:
            return self._places_of_label(option, option.label, source)
        if space in self._places or space in self._listed:
            return list(self._places.get(space, ()))
        if ids.space == source.own_space:
            return []
        places = self._constrained()
        named = [p for p in places if space == fold(p.label) or fold(option.column) == fold(p.key)]
        return named or places or None

    def lookup(self, ids: Ids, places: list[Place], alias: str, by_label: bool) -> Lookup:
        listed = None if by_label else self._listed.get(fold(ids.space))
        if not listed and len(places) == 1 and not all(self._key_types(places[0])):
            return Lookup(self.key_value(ids, places[0]), places[0])
        identity = listed, tuple(places)
        if identity not in self._tables:
            self._tables[identity] = self._make_table(listed, places)
        return Lookup(f"{alias}.node_id", table=self._tables[identity])

    def _make_table(self, listed: str | None, places: list[Place]) -> str:
        """A row for each id, whose node_id is null if the id is ambiguous."""
        found = " WHERE key IS :: INTEGER | STRING AND key IS NOT NULL RETURN key, id(n)"
        parts = [
            self._graph.cypher(place.match() + found, "file_id text, node_id bigint")
            for place in places
        ]
        parts.append(listed or "(SELECT '' AS file_id, 0::bigint AS node_id LIMIT 0) nothing")
        union = " UNION ALL ".join(f"SELECT * FROM {part}" for part in parts)
        table = self._stage.new_name()
        self._graph.connection.execute(
            f"""CREATE TEMP TABLE {table} ON COMMIT DROP AS
                SELECT file_id COLLATE "C",
                       CASE min(node_id) WHEN max(node_id) THEN min(node_id) END AS node_id
                FROM ({union}) everything GROUP BY 1;
                CREATE UNIQUE INDEX ON {table} (file_id);
                ANALYZE {table}"""
        )
        return table
