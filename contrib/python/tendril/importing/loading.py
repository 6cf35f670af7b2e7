"""Loads the staged tables into the graph: first all nodes, then all relationships."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from .. import progress
from ..graph import Graph, sql_name, sql_text
from ..values import cypher_name
from .blame import load_or_blame
from .headings import fold
from .naming import labels_for
from .node_keys import Lookup, NodeKeys, Place
from .options import Options
from .repeats import drop_repeats
from .source import shown
from .staging import DEFAULT_KEY, Group, Ids, Nodes, Relationships, Rows, Stage

_LONGEST_SQL_NAME = 63
_MOST_SCANS = 8  # With more groups than this, a table is worth an index.
_ENDS = ("source", "target")


def _property(properties: str, key: str) -> str:
    return f"tendril.property({properties}, NULL, {sql_text(key)})"


class Loader:
    def __init__(self, graph: Graph, stage: Stage, options: Options) -> None:
        self._graph, self._stage, self._options = graph, stage, options
        self._connection = graph.connection
        self._keys = NodeKeys(graph, stage)
        self.nodes_made = self.nodes_found = self.relationships_made = self.relationships_found = 0

    def load(self) -> None:
        """Loads what has been staged since the last call."""
        stage = self._stage
        stage.close()
        self._keys.forget()
        self._check_repeated_ids()
        total = sum(n.count for n in stage.nodes) + sum(r.count for r in stage.relationships)
        with progress.bar("loading", total, " rows") as bar:
            for nodes in stage.nodes:
                self._load_nodes(nodes)
                bar.update(nodes.count)
            self._make_missing_ends()
            if self._options.on_conflict != "error":
                # Before any are loaded, since the files may hold parallel relationships.
                for relationships in stage.relationships:
                    self._drop_repeats(relationships)
            for relationships in stage.relationships:
                self._load_relationships(relationships)
                bar.update(relationships.count)
        stage.nodes.clear()
        stage.relationships.clear()

    def _one(self, query: str, parameters: Sequence[object] | None = None) -> Any:
        return self._connection.execute(query, parameters).fetchall()[0][0]

    def _groups(self, rows: Rows[Group]) -> Iterator[tuple[Group, str]]:
        """Each set of labels or type, with the condition that picks its rows."""
        if len(rows.groups) > _MOST_SCANS:
            index = f"{rows.table.partition('.')[2]}_groups"
            self._connection.execute(
                f"CREATE INDEX IF NOT EXISTS {index} ON {rows.table} ({rows.grouped_by})"
            )
        for text, group in rows.groups.items() if rows.count else ():
            test = f"= {sql_text(text)}" if text else "IS NULL"
            yield group, "true" if len(rows.groups) == 1 else f"{rows.grouped_by} {test}"

    def _map(self, rows: Rows[Any], columns: dict[str, str]) -> str:
        """SQL for one map of the properties."""
        if not columns:
            return f"coalesce({rows.map or 'NULL'}, '{{}}'::tendril.value)"
        entries = ", ".join(f"{cypher_name(name)}: $row.p{i}" for i, name in enumerate(columns))
        fields = ", ".join(f"{value} AS p{i}" for i, value in enumerate(columns.values()))
        row = f"(SELECT fields FROM (SELECT {fields}) fields)"
        call = self._graph.cypher(f"RETURN {{{entries}}}", "map tendril.value", row=row)
        return f"(SELECT map FROM {call})"

    def _select_list(self, rows: Rows[Any], columns: dict[str, str]) -> list[str]:
        # PostgreSQL would cut a long name short.
        if not rows.map and any(len(name.encode()) > _LONGEST_SQL_NAME for name in columns):
            return [f'{self._map(rows, columns)} AS "*"']
        items = [f"{value} AS {sql_name(name)}" for name, value in columns.items()]
        return [*items, f'{rows.map} AS "*"'] if rows.map else items

    # Nodes

    def _check_repeated_ids(self) -> None:
        """A constraint sees to it where all the ids of a space are the keys of one label."""
        spaces: dict[str, list[tuple[Nodes, Ids]]] = defaultdict(list)
        for nodes in self._stage.nodes:
            if nodes.ids:
                spaces[fold(nodes.ids.space)].append((nodes, nodes.ids))
        for tables in spaces.values():
            stored = all(nodes.stores_ids for nodes, _ in tables)
            places = {(g[:1], nodes.key) for nodes, _ in tables for g in nodes.groups.values()}
            if stored and (len(places) == 1 or self._options.on_conflict != "error"):
                continue
            union = " UNION ALL ".join(
                f"SELECT {i} AS file, line, {ids.column} AS id FROM {nodes.table}"
                for i, (nodes, ids) in enumerate(tables)
            )
            repeats = self._connection.execute(
                f"""SELECT file, line, id
                    FROM (SELECT *, row_number() OVER (PARTITION BY id ORDER BY file, line) AS nth
                          FROM ({union}) everything WHERE id IS NOT NULL) numbered
                    WHERE nth > 1 ORDER BY file, line LIMIT 1"""
            )
            for file, line, id in repeats:
                raise tables[file][0].source.error(line, f"id {shown(id)} is used twice")

    def _load_nodes(self, nodes: Nodes) -> None:
        if not nodes.key and self._options.on_conflict != "error":
            hint = "Name the property that identifies a node with --key."
            raise nodes.source.error(None, "--on-conflict needs nodes with a key", hint=hint)
        made = 0
        for labels, condition in self._groups(nodes):
            columns = nodes.columns
            if nodes.ids and nodes.key and nodes.stores_ids:
                place = Place(labels[0], nodes.key)
                columns = {nodes.key: self._keys.key_value(nodes.ids, place), **columns}
                self._keys.note_place(nodes.ids.space, place)
            elif nodes.ids:
                self._keys.listing(nodes.ids.space)  # Made here, so that no rollback undoes it.
            listed = nodes.ids and not nodes.key
            load = self._create_listed if listed else self._call_load_nodes
            made += load_or_blame(
                self._connection,
                functools.partial(load, nodes, labels, columns),
                nodes,
                condition,
            )
            if nodes.ids and nodes.key and not nodes.stores_ids:
                self._list_by_key(nodes, nodes.ids, Place(labels[0], nodes.key), condition)
        self.nodes_made += made
        self.nodes_found += nodes.count - made

    def _call_load_nodes(
        self, nodes: Nodes, labels: tuple[str, ...], columns: dict[str, str], condition: str
    ) -> int:
        items = self._select_list(nodes, columns)
        if nodes.key and not any(item.endswith(f" AS {sql_name(nodes.key)}") for item in items):
            key = columns.get(nodes.key) or _property(self._map(nodes, {}), nodes.key)
            items.append(f"{key} AS {sql_name(nodes.key)}")
        query = f"SELECT {', '.join(items)} FROM {nodes.table} WHERE {condition}"
        if self._options.on_conflict != "error":
            query += f" ORDER BY {nodes.table}.line"
        arguments = [self._graph.name, list(labels), query, nodes.key, self._options.on_conflict]
        return int(self._one("SELECT tendril.load_nodes(%s, %s::text[], %s, %s, %s)", arguments))

    def _create_listed(
        self, nodes: Nodes, labels: tuple[str, ...], columns: dict[str, str], condition: str
    ) -> int:
        """The loader does not tell the ids of what it makes, and here nothing else could."""
        assert nodes.ids
        pattern = "".join(f":{cypher_name(label)}" for label in labels)
        create = self._graph.cypher(
            f"CREATE (n{pattern} $map) RETURN id(n)", "node_id bigint", map="staged.map"
        )
        return self._connection.execute(
            f"""INSERT INTO {self._keys.listing(nodes.ids.space)}
                SELECT file_id, node_id
                FROM (SELECT {nodes.ids.column} AS file_id, {self._map(nodes, columns)} AS map
                      FROM {nodes.table} WHERE {condition} ORDER BY line) staged, {create}"""
        ).rowcount

    def _list_by_key(self, nodes: Nodes, ids: Ids, place: Place, condition: str) -> None:
        keyed = self._graph.cypher(
            f"{place.match()} RETURN key, id(n)", "node_key tendril.value, node_id bigint"
        )
        properties = self._map(nodes, {} if nodes.map else {place.key: nodes.columns[place.key]})
        self._connection.execute(
            f"""INSERT INTO {self._keys.listing(ids.space)}
                SELECT {ids.column}, node_id FROM {nodes.table}, {keyed} WHERE {condition}
                AND node_key OPERATOR(tendril.=) {_property(properties, place.key)}"""
        )

    # Relationships

    def _make_missing_ends(self) -> None:
        """A list of edges alone, in a graph without keyed nodes, implies its nodes."""
        implied = [
            (links, ids)
            for links in self._stage.relationships
            for ids, option in zip(links.ends, links.end_options, strict=True)
            if links.makes_ends
            or (not ids.space and self._keys.places(ids, option, links.source) is None)
        ]
        key = self._options.key or DEFAULT_KEY
        labels = labels_for((), self._options, key)
        place = Place(labels[0], key)
        integers = all(ids.integers for _, ids in implied)
        for links, ids in implied:
            value = self._keys.key_value(Ids("id", integers, ""), place)
            query = f"""SELECT {value} AS {sql_name(key)}
                        FROM (SELECT {ids.column} AS id FROM {links.table}
                              WHERE {ids.column} IS NOT NULL GROUP BY 1 ORDER BY min(line)) ids"""
            self.nodes_made += self._one(
                "SELECT tendril.load_nodes(%s, %s::text[], %s, %s, 'match')",
                [self._graph.name, list(labels), query, key],
            )
            self._keys.note_place(ids.space, place)

    def _lookups(self, links: Relationships) -> list[Lookup]:
        return [
            self._keys.lookup(
                ids, self._keys.places(ids, option, links.source) or [], alias, bool(option.label)
            )
            for ids, option, alias in zip(links.ends, links.end_options, _ENDS, strict=True)
        ]

    def _drop_repeats(self, links: Relationships) -> None:
        properties = self._map(links, links.columns)
        for kind, condition in self._groups(links):
            drop = functools.partial(
                drop_repeats, self._graph, links, self._lookups(links), properties, kind
            )
            self.relationships_found += load_or_blame(self._connection, drop, links, condition)

    def _load_relationships(self, links: Relationships) -> None:
        lookups = self._lookups(links)
        source, target = (f"{links.table}.{ids.column}" for ids in links.ends)
        tables = links.table + "".join(
            f" LEFT JOIN {lookup.table} {alias} ON {alias}.file_id = {column}"
            for lookup, alias, column in zip(lookups, _ENDS, (source, target), strict=True)
            if lookup.table
        )
        items = [lookup.value for lookup in lookups] + self._select_list(links, links.columns)
        query = f"SELECT {', '.join(items)} FROM {tables} WHERE "
        if self._options.skip_empty_ends:
            query += f"{source} IS NOT NULL AND {target} IS NOT NULL AND "
        places = [name for lookup in lookups for name in lookup.place or (None, None)]

        def load(kind: str, condition: str) -> int:
            call = "SELECT tendril.load_relationships(%s, %s, %s, %s, %s, %s, %s)"
            return int(self._one(call, [self._graph.name, kind, query + condition, *places]))

        explain = functools.partial(self._explain_ends, links, lookups)
        for kind, condition in self._groups(links):
            self.relationships_made += load_or_blame(
                self._connection, functools.partial(load, kind), links, condition, explain
            )

    def _explain_ends(
        self, links: Relationships, lookups: list[Lookup], line: int
    ) -> Exception | None:
        for end, ids, lookup in zip(_ENDS, links.ends, lookups, strict=True):
            ids_query = f"SELECT {ids.column} FROM {links.table} WHERE line = {line}"
            for (id,) in self._connection.execute(ids_query).fetchall():
                if id is None and not self._options.skip_empty_ends:
                    hint = "--skip-empty-ends skips such rows."
                    return links.source.error(line, f"the {end} is empty", hint=hint)
                if id is None or not lookup.table:
                    continue
                query = f"SELECT node_id FROM {lookup.table} WHERE file_id = %s"
                found = self._connection.execute(query, [id]).fetchall()
                if not found:
                    return links.source.error(line, f"{end} {shown(id)} is not the id of a node")
                if found == [(None,)]:
                    cause = f"{end} {shown(id)} is the id of more than one node"
                    return links.source.error(line, cause, hint=f"Give --{end} COLUMN:LABEL.")
        return None
