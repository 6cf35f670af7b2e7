"""contrib/examples/retrieval.py, with a real model."""

import subprocess
import sys

import pytest

from harness import REPOSITORY


@pytest.mark.parametrize(
    ("question", "services"),
    [
        ("why do customers get logged out?", ["login", "  which needs cache"]),
        ("double billing", ["payments"]),
    ],
)
def test_finds_a_report_that_shares_no_word_and_its_context(server, db, question, services):
    command = [sys.executable, REPOSITORY / "contrib/examples/retrieval.py", question]
    output = subprocess.check_output(command, env=server.environment(db.info.dbname), text=True)
    assert [line.partition(":")[0] for line in output.splitlines()] == services
    assert db.execute("SELECT to_regnamespace('retrieval')").fetchall() == [(None,)]
