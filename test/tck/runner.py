"""Runs all the scenarios of a TCK folder."""

import contextlib
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import psycopg

from harness import Cluster
from harness.cluster import wait_until

from .gherkin import Scenario, read_feature
from .scenario import Failure, Run
from .session import CypherError, Session

_GRAPH = "tck"


def scenarios(folder: Path, pattern: str = "") -> Iterator[Scenario]:
    """Those whose names, such as "Match1 [2] Matching all nodes", hold the regular expression."""
    for path in sorted((folder / "features").rglob("*.feature")):
        yield from (each for each in read_feature(path) if re.search(pattern, each.name))


def _failure(session: Session, folder: Path, scenario: Scenario) -> str | None:
    run = Run(session, folder / "graphs")
    try:
        run.run(scenario)
    except (Failure, CypherError, psycopg.Error, OSError, ValueError, LookupError) as error:
        return f"{run.query}\n{type(error).__name__}: {error}"
    return None


def outcomes(
    cluster: Cluster, database: str, folder: Path, pattern: str = ""
) -> Iterator[tuple[str, str | None]]:
    """Each scenario's name, and why it failed, if it did."""
    with contextlib.ExitStack() as stack:
        session = None
        for scenario in scenarios(folder, pattern):
            if session is None or session.connection.closed:
                wait_until(cluster.is_ready, "the server to recover")
                connection = stack.enter_context(contextlib.closing(cluster.connect(database)))
                connection.execute("SELECT tendril.drop_graph(%s, if_exists => true)", [_GRAPH])
                session = Session(connection, _GRAPH)
            yield scenario.name, _failure(session, folder, scenario)


def report(cluster: Cluster, database: str, folder: Path, pattern: str = "") -> bool:
    """Prints the failures, then the counts. True if something ran and nothing failed."""
    passed = failed = 0
    for name, failure in outcomes(cluster, database, folder, pattern):
        if failure is None:
            passed += 1
        else:
            failed += 1
            print(f"FAILED {name}\n{textwrap.indent(failure[-3000:], '    ')}", flush=True)
    crashes = cluster.take_crashes()
    print(*crashes, f"{passed} passed, {failed} failed", sep="\n")
    return passed > 0 and not failed and not crashes
