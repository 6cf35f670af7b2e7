"""Fixtures for the tests that need a server. Any server crash fails the test that caused it."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from harness import SHARED, Cluster, Connection, Graph
from harness.cluster import exit_on_termination, wait_until

_database_numbers = itertools.count(1)


def _fail_on_crash(cluster: Cluster) -> None:
    if crashes := cluster.take_crashes():
        pytest.fail("the server crashed:\n" + "\n".join(crashes), pytrace=False)


def pytest_configure() -> None:
    exit_on_termination()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With CI=true, a skip is a failure."""
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"not allowed when CI=true: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of shared data sets, beside the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"{SHARED / 'data'} does not exist")
    return SHARED


@pytest.fixture(scope="session")
def server() -> Iterator[Cluster]:
    """The cluster that tests share. Use new_cluster to stop, crash or configure one."""
    with Cluster() as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def _watch_shared_server(request: pytest.FixtureRequest) -> Iterator[None]:
    cluster = request.getfixturevalue("server") if "server" in request.fixturenames else None
    yield
    if cluster:
        wait_until(cluster.is_ready, "the server to recover")
        _fail_on_crash(cluster)


@contextlib.contextmanager
def _fresh_database(server: Cluster) -> Iterator[Connection]:
    name = f"test_{next(_database_numbers)}"
    with contextlib.closing(server.create_database(name)) as connection:
        yield connection
    wait_until(server.is_ready, "the server to recover")
    server.drop_database(name)


@pytest.fixture
def db(server: Cluster) -> Iterator[Connection]:
    """An autocommit connection to a fresh database that has the extension."""
    with _fresh_database(server) as connection:
        yield connection


@pytest.fixture(scope="module")
def module_db(server: Cluster) -> Iterator[Connection]:
    """Like db, but one for all the tests of a file."""
    with _fresh_database(server) as connection:
        yield connection


@pytest.fixture
def connect(server: Cluster, db: Connection) -> Iterator[Callable[..., Connection]]:
    """Opens further connections to the database of db; takes user= and autocommit=."""
    name = db.info.dbname
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            contextlib.closing(server.connect(name, **options))
        )


@pytest.fixture
def cypher(db: Connection) -> Graph:
    """The empty graph "g" in db: cypher("RETURN $x AS x", x=1) == [{"x": 1}]."""
    return Graph(db).create()


@pytest.fixture
def new_cluster() -> Iterator[Callable[..., Cluster]]:
    """Starts clusters of the test's own; takes the arguments of Cluster."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, **options) -> Cluster:
            cluster = stack.enter_context(Cluster(*arguments, **options))
            stack.callback(_fail_on_crash, cluster)
            return cluster

        yield start
