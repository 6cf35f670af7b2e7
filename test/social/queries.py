"""Queries on the social network, each in Cypher and in tuned SQL."""

import json
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import REPOSITORY

Parameters = dict[str, int]
Rows = list[list[Any]]


@dataclass(frozen=True)
class Query:
    name: str
    kind: str  # short, traversal or analytic
    cypher: str
    sql: str
    columns: list[str]
    parameters: list[Parameters]
    expected: list[Rows] | None = None  # For each set of parameters, on the original data.


def standard_queries() -> list[Query]:
    return [
        Query(
            case["name"],
            case["kind"],
            case["cypher"],
            case["sql"],
            case["columns"],
            parameters=[run["params"] for run in case["runs"]],
            expected=[run["rows"] for run in case["runs"]],
        )
        for case in json.loads((REPOSITORY / "test/cases/social.json").read_text())
    ]


def extra_queries() -> list[Query]:
    """Queries of other shapes. Their SQL gives the expected rows."""
    parameters = {query.name: query.parameters for query in standard_queries()}
    cases = tomllib.loads(Path(__file__).with_name("extra_queries.toml").read_text())
    table = '"Person-KNOWS-Person"'
    knows = f"(select s, d from {table} union all select d, s from {table})"
    return [
        Query(
            name,
            case["kind"],
            " ".join(case["cypher"].split()),
            case["sql"].replace("BOTH_WAYS", knows),
            case["columns"],
            parameters[case["parameters_of"]] if "parameters_of" in case else [{}],
        )
        for name, case in cases.items()
    ]
