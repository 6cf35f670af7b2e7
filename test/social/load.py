"""Loads the CSV files into one SQL table each, and those tables into a graph."""

from harness import Connection, Graph

from .files import Column, CsvFile


def copy_tables(db: Connection, files: list[CsvFile]) -> None:
    """Lists stay text, with ";" between their items."""
    for file in files:
        columns = ", ".join(f'"{c.name}" {c.sql_type.removesuffix("[]")}' for c in file.columns)
        db.execute(f'CREATE TABLE "{file.name}" ({columns})')
        # The files quote nothing, so the quote is a character that they do not hold.
        options = "FORMAT csv, HEADER, DELIMITER '|', QUOTE E'\\b'"
        with (
            db.cursor().copy(f'COPY "{file.name}" FROM STDIN ({options})') as copy,
            file.path.open("rb") as source,
        ):
            while block := source.read(1 << 20):
                copy.write(block)


def index_tables(db: Connection, files: list[CsvFile]) -> None:
    for file in files:
        if file.holds_nodes:
            db.execute(f'ALTER TABLE "{file.name}" ADD PRIMARY KEY (id)')
        else:
            db.execute(f'CREATE INDEX ON "{file.name}" (s, d)')
            db.execute(f'CREATE INDEX ON "{file.name}" (d, s)')


def select_list(columns: list[Column]) -> str:
    """SQL that reads these columns with their proper types."""
    return ", ".join(
        f'string_to_array("{c.name}", \';\') AS "{c.name}"'
        if c.sql_type == "text[]"
        else f'"{c.name}"'
        for c in columns
    )


def label_sets(db: Connection, file: CsvFile) -> list[str]:
    cursor = db.execute(f'SELECT DISTINCT labels FROM "{file.name}" ORDER BY 1')
    return [labels for (labels,) in cursor]


def load_graph(graph: Graph, files: list[CsvFile]) -> int:
    """Loads from the tables of these files. Returns the number of entities made."""
    db = graph.connection
    made = 0
    for file in files:
        if file.holds_nodes:
            query = f'SELECT {select_list(file.properties)} FROM "{file.name}"'
            for labels in label_sets(db, file):
                made += db.execute(
                    "SELECT tendril.load_nodes(%s, %s::text[], %s, key => 'id')",
                    [graph.name, labels.split(";"), f"{query} WHERE labels = '{labels}'"],
                ).fetchall()[0][0]
        else:
            source, relationship_type, target = file.pattern
            query = f'SELECT {select_list(file.columns)} FROM "{file.name}"'
            made += db.execute(
                "SELECT tendril.load_relationships(%s, %s, %s, %s, 'id', %s, 'id')",
                [graph.name, relationship_type, query, source, target],
            ).fetchall()[0][0]
    return made
