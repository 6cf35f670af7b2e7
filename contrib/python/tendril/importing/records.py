"""Stages nodes and relationships one at a time, for formats whose values have types."""

import re
from collections.abc import Hashable, Sequence
from typing import Generic, TypeVar

from ..values import INTEGERS, Properties, Value, to_literal
from .cells import labels_of
from .headings import HeadingError, Layout, fold
from .naming import labels_for, type_for
from .options import EndOption, Options
from .source import BLOCK_BYTES, Source, shown
from .staging import DEFAULT_KEY, Ids, Nodes, Relationships, Stage, escaped

Group = TypeVar("Group", bound=Hashable)

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class _Buffer(Generic[Group]):
    def __init__(self, stage: Stage, id_columns: Sequence[str]) -> None:
        self._stage = stage
        self.table = stage.new_table(["names", *id_columns, "properties"])
        self.groups: dict[Group, str] = {}
        self.count = 0
        self._rows: list[str] = []
        self._size = 0

    def add(self, line: int, group: Group, ids: str, properties: Properties) -> None:
        number = self.groups.get(group) or self.groups.setdefault(group, str(len(self.groups)))
        literal = to_literal(properties).replace("\\", "\\\\") if properties else ""
        self._rows.append(f"{line}\t{number}\t{ids}\t{literal}\n")
        self._size += len(self._rows[-1])
        self.count += 1
        if self._size > BLOCK_BYTES:
            self.flush()

    def flush(self) -> None:
        self._stage.write(self.table, "".join(self._rows))
        self._rows, self._size = [], 0


class Records:
    """What one file holds. Call finish() at its end."""

    def __init__(self, source: Source, stage: Stage, options: Options) -> None:
        self._source, self._stage, self._options = source, stage, options
        self.space = ""
        self.key: str | None = options.key or DEFAULT_KEY  # The property for the file's ids.
        self.makes_ends = False
        self._nodes = _Buffer[tuple[str, ...]](stage, ["id"])
        self._links = _Buffer[str | None](stage, ["source", "target"])
        self._integers = {"id": True, "source": True, "target": True}
        self._has_ids = self._key_is_taken = False
        self._end_options = options.source or EndOption(""), options.target or EndOption("")
        self._kept = None if options.properties is None else set(map(fold, options.properties))
        self._layouts: dict[tuple[str, ...], Layout] = {}

    def mark_as_export(self) -> None:
        """The ids of an export only link its entities."""
        self.space, self.key = self._source.own_space, self._options.key

    def _id_text(self, line: int, role: str, value: Value) -> str:
        if type(value) is int:
            if value not in INTEGERS:
                self._integers[role] = False
            return str(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            return str(int(value))  # pandas makes floats of integers among which one is missing.
        if value is None:
            return ""
        if not isinstance(value, str) or _UNSTORABLE.search(value):
            raise self._source.error(line, f"{shown(to_literal(value))} cannot be an id")
        self._integers[role] = False
        return escaped(value)

    def _check_names(self, line: int, names: Sequence[object]) -> None:
        for name in names:
            if not isinstance(name, str) or _UNSTORABLE.search(name):
                raise self._source.error(line, f"{shown(str(name))} cannot be a label or a type")

    def _wanted(self, properties: Properties) -> Properties:
        if self._kept is None:
            return properties
        self._stage.column_names.update(properties)
        kept = self._kept | {fold(self._options.key or "")}
        return {name: value for name, value in properties.items() if fold(name) in kept}

    def node(self, line: int, id: Value, labels: Value, properties: Properties) -> None:
        """The labels are a list, or text for labels_of()."""
        try:
            names: object = labels_of(labels) if isinstance(labels, str) else labels or ()
        except ValueError:
            names = labels
        if not isinstance(names, list | tuple):
            raise self._source.error(line, f"{shown(to_literal(labels))} is not a list of labels")
        self._check_names(line, names)
        properties = self._wanted(properties)
        self._has_ids |= id is not None
        self._key_is_taken |= self.key in properties
        self._nodes.add(line, tuple(names), self._id_text(line, "id", id), properties)

    def relationship(
        self, line: int, source: Value, target: Value, type: Value, properties: Properties
    ) -> None:
        if type is not None:
            self._check_names(line, [type])
        ids = self._id_text(line, "source", source) + "\t" + self._id_text(line, "target", target)
        self._links.add(line, None if type is None else str(type), ids, self._wanted(properties))

    def row(self, line: int, names: tuple[str, ...], values: Sequence[Value]) -> None:
        """A flat record, whose names are read as the headings of a CSV file are."""
        layout = self._layouts.get(names) or self._new_layout(line, names)
        roles: dict[str, Value] = {}
        properties: Properties = {}
        for heading, value in zip(layout.headings, values, strict=True):
            if heading.role != "property":
                roles[heading.role] = value
            elif value is not None:
                properties[heading.name] = value
        ends = roles.get("source"), roles.get("target")
        if layout.has_relationships and (ends != (None, None) or not layout.has_nodes):
            self.relationship(line, *ends, roles.get("type"), properties)
        else:
            self.node(line, roles.get("id"), roles.get("labels"), properties)

    def uses(self, names: tuple[str, ...]) -> list[bool]:
        """Which fields row() will look at."""
        return [heading.role != "ignore" for heading in self._new_layout(None, names).headings]

    def _new_layout(self, line: int | None, names: tuple[str, ...]) -> Layout:
        try:
            layout = Layout(names, self._options, typed=True)
        except HeadingError as error:
            raise self._source.error(line, error.args[0], hint=error.args[1]) from None
        if layout.has_relationships:
            self._end_options = layout.end_options
            for role in ("source", "target"):
                self.space = self.space or layout.headings[layout.positions(role)[0]].space
        if layout.has_nodes and (position := layout.position("id")) is not None:
            self.key, self.space = layout.key, self.space or layout.headings[position].space
        self._stage.column_names.update(heading.name for heading in layout.headings)
        if len(self._layouts) > 1000:  # Records may each have other keys.
            self._layouts.clear()
        self._layouts[names] = layout
        return layout

    def _ids(self, role: str) -> Ids:
        return Ids(role, self._integers[role], self.space)

    def finish(self) -> None:
        if self._nodes.count:
            self._finish_nodes()
        if self._links.count:
            self._finish_links()

    def _finish_nodes(self) -> None:
        nodes = self._nodes
        nodes.flush()
        stores_ids = self._has_ids and self.key is not None and not self._key_is_taken
        # A property that happens to be called "id" need not be unique.
        key = self.key if stores_ids else self._options.key
        groups = {n: labels_for(labels, self._options, key) for labels, n in nodes.groups.items()}
        self._stage.nodes.append(
            Nodes(
                table=nodes.table,
                source=self._source,
                count=nodes.count,
                groups=groups,
                grouped_by="names",
                map="properties::tendril.value",
                ids=self._ids("id") if self._has_ids else None,
                key=key,
                stores_ids=stores_ids,
            )
        )

    def _finish_links(self) -> None:
        links = self._links
        links.flush()
        groups = {n: type_for(own, self._options, self._source) for own, n in links.groups.items()}
        self._stage.relationships.append(
            Relationships(
                table=links.table,
                source=self._source,
                count=links.count,
                groups=groups,
                grouped_by="names",
                map="properties::tendril.value",
                ends=(self._ids("source"), self._ids("target")),
                end_options=self._end_options,
                makes_ends=self.makes_ends,
            )
        )
