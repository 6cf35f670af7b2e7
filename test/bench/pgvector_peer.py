"""pgvector, on the PostgreSQL that "make bench" installs with it."""

import contextlib
import signal
import struct
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import psycopg
from psycopg.adapt import Dumper

from harness import REPOSITORY, Connection
from harness.account import as_server, give_to_server
from harness.cluster import SUPERUSER, wait_until
from vectors import VectorTable

_INSTALLATION = REPOSITORY / "build/conda/pgvector"


@contextlib.contextmanager
def pgvector_server(settings: Mapping[str, str]) -> Iterator[Connection]:
    """A connection to a throwaway cluster that has the extension."""
    with tempfile.TemporaryDirectory(prefix="pgvector-") as name:
        folder = Path(name)
        give_to_server(folder)
        programs = _INSTALLATION / "bin"
        initdb = as_server(
            programs / "initdb", "--no-sync", "--auth=trust", "-U", SUPERUSER, "data"
        )
        subprocess.run(initdb, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        private = {"listen_addresses": "", "unix_socket_directories": name, "port": "5432"}
        flags = [f"--{key}={value}" for key, value in {**settings, **private}.items()]
        command = as_server(programs / "postgres", "-D", "data", "--log_min_messages=fatal", *flags)
        dsn = psycopg.conninfo.make_conninfo(host=name, port=5432, user=SUPERUSER)
        with (folder / "log").open("w") as log:
            server = subprocess.Popen(command, cwd=folder, stderr=log)
        try:
            ready = psycopg.pq.Ping.OK
            wait_until(lambda: psycopg.pq.PGconn.ping(dsn.encode()) == ready, "pgvector's server")
            with psycopg.connect(dsn, autocommit=True) as db:
                db.execute("CREATE EXTENSION vector")
                yield db
        finally:
            server.send_signal(signal.SIGQUIT)
            server.wait()


class PgvectorTable(VectorTable):
    """The same table and queries, with pgvector's type and index."""

    def __init__(self, db: Connection, metric: str, dimensions: int) -> None:
        ((type_oid,),) = db.execute("SELECT 'vector'::regtype::oid").fetchall()

        class VectorDumper(Dumper):
            format = psycopg.pq.Format.BINARY
            oid = type_oid

            def dump(self, obj: Any) -> bytes:
                return struct.pack(">2h", len(obj), 0) + bytes(obj.astype(">f4").tobytes())

        self.dumper = VectorDumper
        self.column_type = f"vector({dimensions})"
        super().__init__(db, metric)

    def use(self, db: Connection, ef_search: int = 30) -> None:
        self.db = db
        db.adapters.register_dumper(np.ndarray, self.dumper)
        db.execute(f"SET enable_seqscan = off; SET hnsw.ef_search = {ef_search}")

    def index(self, options: str = "") -> None:
        method = f"hnsw (v vector_{self.metric}_ops)"
        self.db.execute(f"CREATE INDEX items_index ON items USING {method} WITH ({options})")

    def version(self) -> str:
        query = "SELECT extversion FROM pg_extension WHERE extname = 'vector'"
        server = self.db.info.parameter_status("server_version")
        return f"pgvector {self.db.execute(query).fetchall()[0][0]} on PostgreSQL {server}"
