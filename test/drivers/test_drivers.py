"""Each example runs directly, and through a pooler that resets the session at each commit."""

import contextlib
import shutil
import socket
import subprocess
import sys

import psycopg
import pytest

from harness import REPOSITORY, Cluster
from harness.account import as_server
from harness.cluster import SUPERUSER, wait_until

EXAMPLES = REPOSITORY / "contrib/examples"
BUILT = REPOSITORY / "build/drivers"
PROGRAMS = {
    "psycopg": [sys.executable, EXAMPLES / "with_psycopg.py"],
    "asyncpg": [sys.executable, EXAMPLES / "with_asyncpg.py"],
    "node-postgres": ["node", BUILT / "node/example.mjs"],
    "jdbc": ["java", "-cp", BUILT / "postgresql.jar", EXAMPLES / "jdbc/Example.java"],
    "pgx": [BUILT / "pgx"],
}
POOLER_SETTINGS = """
[databases]
* = host={folder} port={server_port} user={user}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_reset_query = DISCARD ALL
server_reset_query_always = 1
ignore_startup_parameters = extra_float_digits
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def pooler(cluster):
    port, folder = free_port(), cluster.directory
    settings = POOLER_SETTINGS.format(
        folder=folder, user=SUPERUSER, port=port, server_port=cluster.port
    )
    (folder / "pgbouncer.ini").write_text(settings)
    program = shutil.copy(BUILT / "pgbouncer", folder)  # The server's user may not reach the build.
    with subprocess.Popen(as_server(program, folder / "pgbouncer.ini"), cwd=folder) as process:
        address = f"host=127.0.0.1 port={port} user={SUPERUSER}".encode()
        wait_until(lambda: process.poll() or not psycopg.pq.PGconn.ping(address), "PgBouncer")
        try:
            yield port
        finally:
            process.terminate()


@pytest.fixture(scope="module", params=["direct", "pgbouncer"])
def environment(request):
    with contextlib.ExitStack() as stack:
        # JDBC cannot use a Unix socket.
        cluster = stack.enter_context(
            Cluster({"listen_addresses": "127.0.0.1", "port": free_port()})
        )
        cluster.psql("CREATE EXTENSION tendril")
        port = cluster.port if request.param == "direct" else stack.enter_context(pooler(cluster))
        yield cluster.environment() | {"PGHOST": "127.0.0.1", "PGPORT": str(port)}
        assert cluster.take_crashes() == []


@pytest.mark.parametrize("command", PROGRAMS.values(), ids=PROGRAMS)
def test_example(environment, command):
    output = subprocess.check_output(command, env=environment, text=True)
    assert output == "nearest: Tides\nrolled back: 23505\nnotes: 2\n"


def test_import_and_export(environment):
    def tendril(*words, **options):
        command = [sys.executable, "-m", "tendril", *words]
        return subprocess.check_output(command, env=environment, text=True, **options)

    assert "3 nodes and 2 relationships" in tendril(
        "import", "-", input="source,target\n1,2\n2,3\n"
    )
    assert tendril("export", "--format", "dot").count(" -> ") == 2
