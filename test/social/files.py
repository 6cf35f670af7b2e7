"""Describes a folder of CSV files with neo4j-admin headers: nodes/ and relationships/."""

from dataclasses import dataclass
from pathlib import Path

_SQL_TYPES = {"": "text", "long": "bigint", "string[]": "text[]"}


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str


@dataclass(frozen=True)
class CsvFile:
    """A node file's columns are id, the properties and labels. A relationship file's are s, d
    (the ids of its ends) and the properties, and it is named Source-TYPE-Target."""

    path: Path
    columns: list[Column]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def holds_nodes(self) -> bool:
        return self.path.parent.name == "nodes"

    @property
    def properties(self) -> list[Column]:
        return self.columns[:-1] if self.holds_nodes else self.columns[2:]

    @property
    def pattern(self) -> tuple[str, str, str]:
        source, relationship_type, target = self.name.split("-")
        return source, relationship_type, target


def _column(heading: str) -> Column:
    name, _, kind = heading.partition(":")
    role = kind.partition("(")[0]
    if role == "LABEL":
        return Column("labels", "text")
    if role.endswith("ID"):
        return Column({"ID": name, "START_ID": "s", "END_ID": "d"}[role], "bigint")
    return Column(name, _SQL_TYPES[kind])


def read_folder(folder: Path) -> list[CsvFile]:
    """The node files, then the relationship files."""
    files = []
    for path in sorted(folder.glob("*/*.csv")):
        with path.open() as file:
            headings = file.readline().rstrip("\n").split("|")
        files.append(CsvFile(path, [_column(heading) for heading in headings]))
    if not files:
        raise FileNotFoundError(f"{folder} has no nodes/*.csv")
    return files
