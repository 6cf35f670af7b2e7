"""Random queries whose outcome does not depend on the order in which rows are made."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from .expressions import Expressions, Scope
from .graphs import LABELS, TYPES, Graph, random_graph
from .patterns import Patterns
from .templates import AGGREGATES, ILL_TYPED

_BATCH_SIZE = 200
_GRAPHS_PER_BATCH = 4

_VALUE_TYPES = ["int", "int", "str", "bool", "ints", "any", "float", "map", "date"]
_SORTABLE = {"int", "str", "bool", "float", "date", "ints"}


@dataclass(frozen=True)
class Query:
    text: str
    ordered: bool = False
    writes: bool = False


class Queries(Patterns):
    def query(self) -> Query:
        kind = self.random.random()
        if kind < 0.35:
            return self._calculation()
        if kind < 0.52:
            return Query(self._update(), writes=True)
        if kind < 0.55:
            union = self.random.choice([" UNION ", " UNION ALL "])
            return Query(union.join(self._branch({}, "v") for _ in range(2)))
        scope: Scope = {}
        text = self._reading(scope, self.random.choice([1, 1, 1, 2, 2, 3]))
        result, ordered = self._projection("RETURN", scope)
        return Query(f"{text} {result}", ordered)

    def _calculation(self) -> Query:
        risky = Expressions(self.random, risky=True)
        if self.chance(0.2):
            return Query(f"RETURN {risky.fill(self.random.choice(ILL_TYPED), {}, 0)} AS v")
        kinds = [*_VALUE_TYPES, "float", "str", "temporal", "temporal", "duration", "datetime"]
        return Query(f"RETURN {risky.of(self.random.choice(kinds), {})} AS v")

    def _reading(self, scope: Scope, count: int) -> str:
        clauses = []
        for _ in range(count):
            kind = self.random.random()
            if kind < 0.1:
                clauses.append(self._unwind(scope))
            elif not scope or kind < 0.5:
                clauses.append(self.match(scope))
            elif kind < 0.8:
                clauses.append(self._projection("WITH", scope)[0])
            else:
                clauses.append(self._subquery(scope))
        return " ".join(clauses)

    def _unwind(self, scope: Scope) -> str:
        lists = {"ints": "int", "strs": "str"}
        lists |= {kind: kind[:-1] for kind in ("nodes", "rels") if kind in scope.values()}
        kind = self.random.choice(list(lists))
        text = f"UNWIND {self.of(kind, scope, 1)} AS {(name := self.fresh('v'))}"
        scope[name] = lists[kind]
        return text

    def _branch(self, outer: Scope, column: str) -> str:
        scope = dict(outer)
        return f"{self.match(scope)} RETURN {self.of('int', scope, 1)} AS {column}"

    def _subquery(self, scope: Scope) -> str:
        imported = {name: kind for name, kind in scope.items() if self.chance(0.7)}
        names = ", ".join(imported)
        old_style = self.chance(0.3)
        start = f"WITH {names} " if old_style and imported else ""
        if self.chance(0.25):
            results = {(column := self.fresh("v")): "int"}
            union = self.random.choice([" UNION ", " UNION ALL "])
            body = union.join(start + self._branch(imported, column) for _ in range(2))
        else:
            results = dict(imported)
            body = f"{start}{self.match(results)} "
            body += self._projection("RETURN", results, inner=True)[0]
        scope |= results
        optional = "OPTIONAL " if self.chance(0.2) else ""
        return f"{optional}CALL {'' if old_style else f'({names}) '}{{ {body} }}"

    def _items(self, scope: Scope, *, last: bool, rename: bool) -> tuple[list[str], Scope]:
        items, made = [], {}
        aggregates = self.chance(0.35)
        for _ in range(self.random.randint(0 if aggregates else 1, 2 if aggregates else 3)):
            name = self.fresh("v")
            if scope and self.chance(0.55):
                value = self.random.choice(list(scope))
                kind = scope[value]
                name = name if rename or value in made or self.chance(0.2) else value
            else:
                kind = self.random.choice(_VALUE_TYPES)
                value = self.of(kind, scope, self.random.choice([0, 0, 1, 2]))
            items.append(name if value == name else f"{value} AS {name}")
            made[name] = kind
        for _ in range(self.random.randint(1, 2) if aggregates else 0):
            kind = self.random.choice(["int", "int", "int", "str", "any", *(["result"] * last)])
            form = self.random.choice(self.possible(AGGREGATES[kind], scope))
            made[name := self.fresh("v")] = kind
            items.append(f"{self.fill(form, scope, 0)} AS {name}")
        return items, made

    def _projection(self, word: str, scope: Scope, *, inner: bool = False) -> tuple[str, bool]:
        """Replaces the scope. Also tells whether the rows have a defined order."""
        items, made = self._items(scope, last=word == "RETURN" and not inner, rename=inner)
        text = f"{word} {'DISTINCT ' if self.chance(0.2) else ''}{', '.join(items)}"
        ordered = set(made.values()) <= _SORTABLE | {"node", "rel"} and self.chance(0.45)
        if ordered:
            keys = [name if kind in _SORTABLE else f"{name}.k" for name, kind in made.items()]
            self.random.shuffle(keys)
            text += " ORDER BY " + ", ".join(
                key + self.random.choice(["", " DESC"]) for key in keys
            )
            text += self.random.choice(
                ["", "", " LIMIT 1", " LIMIT 3", " SKIP 1", " SKIP 2 LIMIT 4"]
            )
        scope.clear()
        scope |= made
        if word == "WITH" and self.chance(0.3):
            text += f" WHERE {self.of('bool', scope, 1)}"
        return text, ordered

    def _update(self) -> str:
        scope: Scope = {}
        clauses = [self._reading(scope, self.random.choice([1, 1, 2]))]
        if self.chance(0.2) and (deletion := self._deletion(scope)):
            check = self.random.choice(
                ["", " WITH count(*) AS c MATCH (e) RETURN c, count(e) AS v"]
            )
            return f"{clauses[0]} {deletion}{check}"
        for _ in range(self.random.choice([1, 1, 2])):
            clauses.append(self._write(scope))
        if self.chance(0.3):
            match = self.match({"c": "int"})
            clauses.append(f"WITH count(*) AS c {match} RETURN c, count(*) AS v")
        elif self.chance(0.6):
            clauses.append(f"RETURN {self.of('any', scope, 1)} AS v, count(*) AS c")
        return " ".join(clauses)

    def _deletion(self, scope: Scope) -> str | None:
        forms = [
            "DETACH DELETE @node",
            "DELETE @node",
            "DELETE @rel",
            "DELETE @rel, @node",
            "DETACH DELETE @path",
            "FOREACH (e IN @rels | DELETE e)",
        ]
        forms = self.possible(forms, scope)
        return self.fill(self.random.choice(forms), scope, 0) if forms else None

    def _write(self, scope: Scope, depth: int = 1) -> str:
        """A value that is set depends only on the entity that gets it."""
        kind = self.random.random()
        label, link = self.random.choice(LABELS), self.random.choice(TYPES)
        node, other = self.variable("node", scope), self.variable("node", scope)
        entity = self.variable(self.random.choice(["node", "node", "rel"]), scope)
        new = self.fresh("n")
        if kind < 0.15 and depth:
            inner = dict(scope)
            if self.chance(0.5):
                return f"WITH * CALL (*) {{ {self._write(inner, 0)} }}"
            inner[name := self.fresh("x")] = "int"
            return f"FOREACH ({name} IN {self.of('ints', scope, 0)} | {self._write(inner, 0)})"
        if kind < 0.55 and entity:
            forms = [
                *["SET E.i = E.k + #small", "SET E.s = null", "SET E.m = E.k * 1.5 + 0.25"],
                *["SET E.i = coalesce(E.i, 0) + 1", "SET E += {i: #small, s: null}", "REMOVE E.i"],
                *["SET E = {k: E.k, s: 'new'}", "SET E += $map", "SET E['i'] = #small"],
                *[f"SET E:{label}", f"REMOVE E:{label}", "SET E:$(['A', 'C'])"]
                * (scope[entity] == "node"),
            ]
            return re.sub(r"\bE\b", entity, self.fill(self.random.choice(forms), {}, 0))
        key = self.fill("coalesce(@int, 7)", {n: k for n, k in scope.items() if k == "int"}, 0)
        forms = [
            f"CREATE ({new}:{label} {{i: {self.of('int', scope, 0)}}})",
            f"CREATE ({new} {{s: {self.of('str', scope, 0)}}})-[:{link}]->(:{label})",
            f"MERGE ({new}:{label} {{i: {key}}})",
            f"MERGE ({new}:{label} {{i: {key}}}) ON CREATE SET {new}.b = true",
            f"MERGE ({new} {{i: {key}}}) ON MATCH SET {new}.f = 8.5",
            f"MERGE ({new}:{label} {{s: 'a'}})-[:{link}]->(:A)",
        ]
        if node:
            forms += [
                f"CREATE ({node})-[:{link} {{i: {key}}}]->({other}), ({new})",
                f"MERGE ({node})-[:{link}]->({new}:{label})",
                f"MERGE ({node})-[{self.fresh('r')}:{link} {{i: 1}}]->({other}) CREATE ({new})",
            ] * 2
        scope[new] = "node"
        return self.random.choice(forms)


def generate(seed: int, count: int) -> Iterator[tuple[Graph, Query]]:
    """Yields `count` queries, those that read a graph on several graphs with the same indexes.

    Neo4j then plans each once. A longer run with the same seed begins with the shorter one.
    """
    for start in range(0, count, _BATCH_SIZE):
        numbers = range(start, min(start + _BATCH_SIZE, count))
        queries = [Queries(Random(f"query {seed} {number}")).query() for number in numbers]
        random = Random(f"graph {seed} {start}")
        graph = random_graph(random)
        for _ in range(_GRAPHS_PER_BATCH):
            yield from ((graph, query) for query in queries)
            queries = [query for query in queries if not query.text.startswith("RETURN")]
            graph = Graph(random_graph(random).script, graph.indexes)
