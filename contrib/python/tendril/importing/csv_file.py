"""Stages a CSV file."""

import itertools
from collections.abc import Iterator, Sequence

from .cells import labels_of, unescaped
from .csv_columns import Column
from .csv_rows import Batch, RowSplitter
from .csv_shape import find_shape
from .decoding import whole_lines
from .headings import HeadingError, Layout
from .naming import labels_for, type_for
from .options import Options
from .source import Source, shown
from .staging import Ids, Nodes, Relationships, Stage, escaped

_NODE_ROLES = ("id", "labels", "property")
_RELATIONSHIP_ROLES = ("source", "target", "type", "property")
_MOST_COLUMNS = 1500  # A table of PostgreSQL's has up to 1,600.


def _selected(batch: Batch, wanted: Sequence[object]) -> Batch:
    columns = [list(itertools.compress(column, wanted)) for column in batch.columns]
    return Batch(list(itertools.compress(batch.lines, wanted)), columns)


def _joined(lines: Sequence[int], columns: Sequence[Sequence[str]]) -> str:
    return "\n".join(map("\t".join, zip(map(str, lines), *columns, strict=True))) + "\n"


class _Table:
    """The nodes or the relationships of a file. Its column at position 3 is staged as c3."""

    def __init__(
        self, layout: Layout, roles: Sequence[str], source: Source, stage: Stage, options: Options
    ) -> None:
        self._layout, self._source, self._stage, self._options = layout, source, stage, options
        self._columns = {
            position: Column(heading, source, options)
            for position, heading in enumerate(layout.headings)
            if heading.role in roles and (heading.name or heading.role != "property")
        }
        if len(self._columns) > _MOST_COLUMNS:
            raise source.error(None, f"there are more than {_MOST_COLUMNS} columns")
        self._table = stage.new_table([f"c{position}" for position in self._columns])
        self._group_positions = layout.positions("labels" if "labels" in roles else "type")
        self._groups: dict[str, int] = {}  # The first line of each.
        self._count = 0

    def add(self, batch: Batch) -> None:
        if not batch.lines:
            return
        if self._group_positions:
            self._gather_groups(batch)
        lines = batch.lines
        columns = [column.take(batch.columns[i], lines) for i, column in self._columns.items()]
        text = _joined(lines, columns)
        separators = text.count("\t") + text.count("\n")
        if "\\" in text or separators != len(lines) * (len(columns) + 1):
            text = _joined(lines, [list(map(escaped, column)) for column in columns])
        self._stage.write(self._table, text)
        self._count += len(batch.lines)

    def _gather_groups(self, batch: Batch) -> None:
        first, *others = self._group_positions
        texts = batch.columns[first]
        if others:
            parts = zip(texts, *(batch.columns[position] for position in others), strict=True)
            texts = list(map(";".join, parts))
        if self._options.null:
            texts = ["" if text in self._options.null else text for text in texts]
        batch.columns[first] = texts
        for text in dict.fromkeys(texts):
            if text not in self._groups:
                self._groups[text] = batch.lines[texts.index(text)]

    @property
    def _grouped_by(self) -> str | None:
        return f"c{self._group_positions[0]}" if self._group_positions else None

    def _properties(self, delimiter: str) -> dict[str, str]:
        decimal_comma = any(column.shows_decimal_comma for column in self._columns.values())
        return {
            heading.name: column.sql(f"c{position}", delimiter, decimal_comma)
            for position, column in self._columns.items()
            if (heading := self._layout.headings[position]).role == "property"
        }

    def _ids(self, position: int) -> Ids:
        space = self._layout.headings[position].space
        if self._layout.has_nodes and self._layout.has_relationships:
            space = self._source.own_space
        return Ids(f"c{position}", self._columns[position].holds_integers(), space)

    def _bad_group(self, text: str) -> Exception:
        return self._source.error(self._groups[text], f"{shown(text)} is not a valid literal")

    def nodes(self, delimiter: str) -> Nodes:
        position, properties = self._layout.position("id"), self._properties(delimiter)
        key = self._layout.key or (self._options.key if self._options.key in properties else None)
        heading = None if position is None else self._layout.headings[position]
        fixed = [heading.settings["label"]] if heading and "label" in heading.settings else []
        groups = {}
        for text in self._groups or [""]:
            try:
                labels = [*fixed, *labels_of(text)]
            except ValueError:
                raise self._bad_group(text) from None
            groups[text] = labels_for(labels, self._options, key, heading.space if heading else "")
        return Nodes(
            table=self._table,
            source=self._source,
            count=self._count,
            groups=groups,
            grouped_by=self._grouped_by,
            columns=properties,
            ids=None if position is None else self._ids(position),
            key=key,
            stores_ids=self._layout.key is not None,
        )

    def relationships(self, delimiter: str) -> Relationships:
        groups = {}
        for text in self._groups or [""]:
            try:
                groups[text] = type_for(str(unescaped(text)), self._options, self._source)
            except ValueError:
                raise self._bad_group(text) from None
        source, target = (self._layout.positions(role)[0] for role in ("source", "target"))
        return Relationships(
            table=self._table,
            source=self._source,
            count=self._count,
            groups=groups,
            grouped_by=self._grouped_by,
            columns=self._properties(delimiter),
            ends=(self._ids(source), self._ids(target)),
            end_options=self._layout.end_options,
        )


def _check_unnamed(batch: Batch, positions: Sequence[int], source: Source) -> None:
    for position in positions:
        for line, text in zip(batch.lines, batch.columns[position], strict=True):
            if text:
                cause = f"column {position + 1} holds {shown(text)}, but has no heading"
                raise source.error(line, cause)


def read_csv(text: Iterator[str], source: Source, stage: Stage, options: Options) -> None:
    blocks = whole_lines(text)
    start = "".join(itertools.islice(blocks, 2))
    shape = find_shape(start, source, options)
    try:
        layout = Layout(shape.headings, options)
    except HeadingError as error:
        cause, hint = error.args
        raise source.error(shape.header_line or None, cause, hint=hint) from None
    stage.column_names.update(heading.name for heading in layout.headings)
    unnamed = [i for i in layout.positions("property") if not layout.headings[i].name]
    if unnamed[:1] == [0]:  # Where pandas and R write the numbers of rows.
        source.notice(shape.header_line, "the first column has no heading, and is skipped")
        del unnamed[0]

    nodes = layout.has_nodes and _Table(layout, _NODE_ROLES, source, stage, options)
    links = layout.has_relationships and _Table(layout, _RELATIONSHIP_ROLES, source, stage, options)
    link_positions = [i for role in ("source", "target", "type") for i in layout.positions(role)]
    data = itertools.chain(start.split("\n", shape.lines_before_data)[-1:], blocks)
    for batch in RowSplitter(filter(None, data), shape, source, options.rejoin):
        _check_unnamed(batch, unnamed, source)
        if nodes and links:
            is_link = list(map(any, zip(*(batch.columns[i] for i in link_positions), strict=True)))
            nodes.add(_selected(batch, [not flag for flag in is_link]))
            links.add(_selected(batch, is_link))
        elif table := nodes or links:
            table.add(batch)
    if nodes:
        stage.nodes.append(nodes.nodes(shape.delimiter))
    if links:
        stage.relationships.append(links.relationships(shape.delimiter))
