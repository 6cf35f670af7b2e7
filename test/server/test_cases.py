"""Small cases of the kinds of fault that users have reported against other Cypher engines."""

import json

import psycopg
import pytest

from harness import REPOSITORY

CASES = json.loads((REPOSITORY / "test/cases/cypher.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_case(cypher, case):
    for statement in case["setup"]:
        cypher(statement)
    if case.get("error"):
        with pytest.raises((psycopg.DataError, psycopg.errors.SyntaxError)):
            cypher(case["query"], **case["params"])
    else:
        # As text, because to Python 1, 1.0 and True are equal.
        rows = [json.dumps(row, sort_keys=True) for row in cypher(case["query"], **case["params"])]
        expected = [json.dumps(row, sort_keys=True) for row in case["rows"]]
        assert rows == expected if case["ordered"] else sorted(rows) == sorted(expected)
    assert cypher.verify() == []
