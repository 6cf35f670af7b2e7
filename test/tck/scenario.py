"""Carries out the steps of one scenario."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from psycopg import sql

from .gherkin import Scenario, Step
from .literals import Tagged, canonical, read_value
from .session import CypherError, Session

_LONGEST_SQL_NAME = 63
_SQL_TYPES = {
    "STRING": "text",
    "INTEGER": "bigint",
    "FLOAT": "float8",
    "NUMBER": "numeric",
    "BOOLEAN": "boolean",
}

State = dict[str, set[object]]


class Failure(Exception):
    """The scenario does not hold."""


def _require(condition: bool, what: str, expected: object, found: object) -> None:
    if not condition:
        raise Failure(f"{what}:\nexpected {expected}\n   found {found}")


def _state(entities: list[Tagged]) -> State:
    """The four things whose coming and going the TCK counts."""
    state: State = {name: set() for name in ("nodes", "relationships", "labels", "properties")}
    for entity in entities:
        content = entity.content
        state[entity.tag + "s"].add(content["id"])
        state["labels"].update(content.get("labels", []))
        for key, value in content["properties"].items():
            state["properties"].add((entity.tag, content["id"], key, repr(value)))
    return state


def _as_sql_name(name: str) -> str:
    return name.encode()[:_LONGEST_SQL_NAME].decode(errors="ignore")


class Run:
    """Needs an empty graph, and leaves it empty."""

    def __init__(self, session: Session, graphs: Path) -> None:
        self.session = session
        self.graphs = graphs
        self.parameters: dict[str, str] = {}
        self.functions: list[sql.Identifier] = []
        self.maybe_written = False
        self.query = ""
        self.columns: list[str] = []
        self.whole_names: set[str] = set()
        self.rows: list[list[Any]] = []
        self.error: CypherError | None = None
        self.effects: dict[str, int] = {}
        self.unchecked = False

    def run(self, scenario: Scenario) -> None:
        try:
            for step in scenario.steps:
                self._take(step)
            if self.unchecked or not self.query:
                raise Failure("the scenario checks no query's outcome")
        finally:
            if not self.session.connection.closed:
                self._clean_up()

    def _clean_up(self) -> None:
        if self.maybe_written:
            self.session.clear()
        for function in self.functions:
            self.session.connection.execute(sql.SQL("DROP FUNCTION {}").format(function))

    def _take(self, step: Step) -> None:
        actions: dict[str, Callable[..., None]] = {
            r"an empty graph|any graph": lambda _: None,
            r"the (\S+) graph": self._load_graph,
            r"(?:after )?having executed:": lambda step: self._set_up(step.doc),
            r"parameter(?:s| values) are:": self._set_parameters,
            r"there exists a procedure ([\w.]+)\((.*)\) :: \((.*)\) ?:": self._define_procedure,
            r"executing (?:control )?query:\s*(.*)": self._execute,
            r"the result should be empty": lambda _: self._check_no_rows(),
            r"the result should be(, in order|, in any order)?"
            r"( \(ignoring element order for lists\))?:": self._check_rows,
            r"no side effects|the side effects should be:": self._check_effects,
            r"an? (\w+) should be raised at (compile time|runtime|any time): (\S+)": (
                self._check_error
            ),
        }
        for pattern, action in actions.items():
            if match := re.fullmatch(pattern, step.text):
                action(step, *match.groups())
                return
        raise Failure(f"unknown step: {step.text}")

    def _load_graph(self, _: Step, name: str) -> None:
        self._set_up((self.graphs / name / f"{name}.cypher").read_text(encoding="utf-8"))

    def _set_up(self, script: str) -> None:
        self.maybe_written = True
        self.session.connection.execute("CALL tendril.run(%s, %s)", [self.session.graph, script])

    def _set_parameters(self, step: Step) -> None:
        self.parameters = {row[0]: row[1] for row in step.table}

    def _define_procedure(self, step: Step, name: str, inputs: str, outputs: str) -> None:
        """As an SQL function that looks its arguments up in the step's table."""

        def fields(text: str) -> list[tuple[sql.Identifier, sql.SQL]]:
            pairs = re.findall(r"(\w+) :: (\w+)", text)
            return [(sql.Identifier(name), sql.SQL(_SQL_TYPES[kind])) for name, kind in pairs]

        def listed(template: str, pairs: Any, separator: str = ", ") -> sql.Composed:
            return sql.SQL(separator).join(sql.SQL(template).format(*pair) for pair in pairs)

        arguments, results = fields(inputs), fields(outputs)
        returns: sql.Composable = sql.SQL("void")
        body: sql.Composable = sql.SQL("")
        if results:
            returns = sql.SQL("TABLE ({})").format(listed("{} {}", results))
            kinds = [kind for _, kind in arguments + results]
            selects = []
            for row in step.table[1:] or [["null"] * len(kinds)]:
                cells = list(zip(map(read_value, row), kinds, strict=True))
                tests = [(number, *cell) for number, cell in enumerate(cells[: len(arguments)], 1)]
                selects.append(
                    sql.SQL("SELECT {} WHERE {} {}").format(
                        listed("{}::{}", cells[len(arguments) :]),
                        len(step.table) > 1,
                        listed("AND ${} IS NOT DISTINCT FROM {}::{}", tests, " "),
                    )
                )
            body = sql.SQL(" UNION ALL ").join(selects)
        function = sql.Identifier(self.session.graph, name)
        self.session.connection.execute(
            sql.SQL("CREATE FUNCTION {}({}) RETURNS {} LANGUAGE sql STABLE AS {}").format(
                function, listed("{} {}", arguments), returns, body.as_string()
            )
        )
        self.functions.append(function)

    def _execute(self, step: Step, inline: str) -> None:
        if self.unchecked:
            raise Failure("the outcome of the query before is not checked")
        before = _state(self.session.entities() if self.maybe_written else [])
        self.query, self.error, self.unchecked = inline or step.doc, None, True
        was_written, self.maybe_written = self.maybe_written, True
        try:
            self.columns = self.session.columns(self.query)
            self.whole_names = set()
            if any(len(name.encode()) > _LONGEST_SQL_NAME - 4 for name in self.columns):
                self.whole_names = self.session.keys(self.query, self.parameters)
            self.rows = self.session.rows(self.query, len(self.columns), self.parameters)
        except CypherError as error:
            self.error = error
        after = _state(self.session.entities())
        changes = {f"+{name}": len(after[name] - before[name]) for name in after}
        changes |= {f"-{name}": len(before[name] - after[name]) for name in after}
        self.effects = {name: count for name, count in changes.items() if count}
        self.maybe_written = was_written or bool(self.effects)

    def _check_success(self) -> None:
        if self.error or not self.query:
            raise Failure(f"unexpected error: {self.error or 'no query was run'}")
        self.unchecked = False

    def _check_no_rows(self) -> None:
        self._check_success()
        _require(not self.rows, "rows", [], self.rows)

    def _check_rows(self, step: Step, order: str | None, sort_lists: str | None) -> None:
        self._check_success()
        header, *table = step.table
        _require(list(map(_as_sql_name, header)) == self.columns, "columns", header, self.columns)
        if self.whole_names:
            _require(set(header) == self.whole_names, "columns", header, self.whole_names)

        def texts(rows: list[list[Any]]) -> list[str]:
            return [
                " | ".join(canonical(value, sort_lists=bool(sort_lists)) for value in row)
                for row in rows
            ]

        expected = texts([list(map(read_value, row)) for row in table])
        found = texts(self.rows)
        same = expected == found if order == ", in order" else Counter(expected) == Counter(found)
        _require(same, "rows", expected, found)

    def _check_effects(self, step: Step) -> None:
        expected = {name: int(count) for name, count in step.table if int(count)}
        _require(expected == self.effects, "side effects", expected, self.effects)

    def _check_error(self, _: Step, kind: str, phase: str, code: str) -> None:
        error = self.error
        fits = error is not None and error.kind == kind and code in ("*", error.code)
        _require(fits, "error", f"{kind}: {code}", error or "none")
        _require(not self.effects, "side effects", {}, self.effects)
        self.unchecked = False
        # SQL supplies parameters only to an execution, so a plan cannot miss them.
        if phase == "compile time" and kind != "ParameterMissing":
            try:
                self.session.explain(self.query, self.parameters)
            except CypherError:
                return
            raise Failure(f"raised at run time, not at compile time: {error}")
