"""A throwaway PostgreSQL cluster in a temporary folder, reached only by a socket in that folder."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

import psycopg
from psycopg import sql

from .account import as_server, give_to_server
from .paths import has_extension_destdir, major_version, program, staged_installation

Connection = psycopg.Connection[tuple[Any, ...]]
Settings = Mapping[str, object]

SUPERUSER = "postgres"
_PORT = 5432  # Only names the socket file, unless a test sets listen_addresses.
_PATIENCE_SECONDS = 180
_DEFAULT_SETTINGS: Settings = {
    "fsync": "off",  # The tests crash the server, never the machine.
    "timezone": "UTC",
    "log_line_prefix": "%m [%p] ",
}
_CRASH = re.compile(
    r"^.*(?:\) was terminated by signal|TRAP: |PANIC: |: runtime error: |ERROR: \w+Sanitizer).*$",
    re.MULTILINE,
)


def exit_on_termination() -> None:
    """Makes SIGTERM and SIGHUP unwind the program, so that its clusters are removed."""
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)


class ClusterError(Exception):
    """A server or one of PostgreSQL's programs failed."""


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise ClusterError(f"timed out waiting for {what}")
        time.sleep(0.02)


def _without_libpq_variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not re.match("PG[A-Z]", name)}


def _has_ended(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


class Cluster:
    """A running cluster. Use it in a "with" statement, or call close().

    With `backup_of`, it starts from a base backup of that cluster; see also standby(). With
    `copy_of`, it starts from a copy of that data directory.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        backup_of: "Cluster | None" = None,
        follow: bool = False,
        copy_of: Path | None = None,
    ) -> None:
        # The caller's PGHOSTADDR or PGSERVICE would send connections to some other server.
        for name in os.environ.keys() - _without_libpq_variables().keys():
            del os.environ[name]
        self.directory = Path(tempfile.mkdtemp(prefix="tendril-"))
        self.data_directory = self.directory / "data"
        self.log_file = self.directory / "server.log"
        self._postmaster: subprocess.Popen[bytes] | None = None
        self._log_checked = 0
        self.port = str((settings or {}).get("port", _PORT))
        try:
            staging = {}
            if has_extension_destdir():
                # A copy, because the server's user may be unable to read the checkout.
                staging["extension_destdir"] = stage = self.directory / "stage"
                shutil.copytree(staged_installation(), stage)
            if copy_of:
                shutil.copytree(copy_of, self.data_directory)
            give_to_server(self.directory)
            if not copy_of:
                self._make_data_directory(backup_of, follow)
            self.configure(
                {
                    **({} if backup_of else _DEFAULT_SETTINGS),
                    "listen_addresses": "",
                    "port": _PORT,
                    "unix_socket_directories": self.directory,
                    **staging,
                    **(settings or {}),
                }
            )
            self.start()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops the server and removes its files."""
        try:
            self.stop("immediate")
        finally:
            shutil.rmtree(self.directory, ignore_errors=True)

    def _make_data_directory(self, backup_of: "Cluster | None", follow: bool) -> None:
        if backup_of:
            name, options = "pg_basebackup", ["--dbname", backup_of.dsn(), "--checkpoint=fast"]
            options += ["--write-recovery-conf"] if follow else []
        else:
            name, options = "initdb", ["--username", SUPERUSER, "--auth=trust"]
            options += ["--encoding=UTF8", "--locale=C.UTF-8"]
            # They would catch the tests' damage before Tendril sees it.
            options += ["--no-data-checksums"] if major_version() >= 18 else []
        command = as_server(program(name), "--no-sync", "--pgdata", self.data_directory, *options)
        result = subprocess.run(command, cwd=self.directory, capture_output=True, text=True)
        if result.returncode != 0:
            raise ClusterError(f"{name} failed:\n{result.stderr}")

    # The server process

    def configure(self, settings: Settings) -> None:
        """Adds settings, which take effect at the next start."""
        with (self.data_directory / "postgresql.conf").open("a") as file:
            for name, value in settings.items():
                quoted = str(value).replace("'", "''")
                file.write(f"{name} = '{quoted}'\n")

    def start(self) -> None:
        """Starts the server and waits until it accepts connections."""
        environment = dict(os.environ)
        if preload := os.environ.get("TENDRIL_SERVER_PRELOAD"):
            environment["LD_PRELOAD"] = preload
        with self.log_file.open("ab") as log:
            self._postmaster = postmaster = subprocess.Popen(
                as_server(program("postgres"), "-D", self.data_directory),
                cwd=self.directory,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C in psql must not reach the server.
            )
        wait_until(lambda: postmaster.poll() is not None or self.is_ready(), "the server to start")
        if postmaster.poll() is not None:
            raise ClusterError(f"the server did not start:\n{self.log()[-4000:]}")

    def is_ready(self) -> bool:
        return psycopg.pq.PGconn.ping(self.dsn().encode()) == psycopg.pq.Ping.OK

    def stop(self, mode: str = "fast") -> None:
        """Shuts down. The mode "immediate" skips the checkpoint, so the next start recovers."""
        if self._postmaster:
            self._postmaster.send_signal({"fast": signal.SIGINT, "immediate": signal.SIGQUIT}[mode])
            self._postmaster.wait(_PATIENCE_SECONDS)
            self._postmaster = None

    def restart(self, mode: str = "fast") -> None:
        self.stop(mode)
        self.start()

    def kill(self) -> None:
        """Sends SIGKILL to the postmaster and to each of its children."""
        if not self._postmaster:
            return
        pid = self._postmaster.pid
        # While stopped it neither starts children nor reaps them, so their ids stay theirs.
        os.kill(pid, signal.SIGSTOP)
        os.waitid(os.P_PID, pid, os.WSTOPPED)
        children = []
        for status in Path("/proc").glob("[0-9]*/status"):
            with contextlib.suppress(OSError):
                if f"\nPPid:\t{pid}\n" in status.read_text():
                    children.append(int(status.parent.name))
        for process in [*children, pid]:
            os.kill(process, signal.SIGKILL)
        self._postmaster.wait()
        self._postmaster = None
        wait_until(lambda: all(map(_has_ended, children)), "the killed processes to end")

    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def take_crashes(self) -> list[str]:
        """The log's reports of crashes and sanitizer findings since the last call."""
        with self.log_file.open("rb") as log:
            log.seek(self._log_checked)
            text = log.read().decode(errors="replace")
            self._log_checked = log.tell()
        return [text[found.start() : found.end() + 600] for found in _CRASH.finditer(text)]

    # Clients

    def dsn(self, database: str = "postgres", user: str = SUPERUSER) -> str:
        host = str(self.directory)
        return psycopg.conninfo.make_conninfo(host=host, port=self.port, dbname=database, user=user)

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """The environment in which a libpq program connects to this cluster."""
        return _without_libpq_variables() | {
            "PGHOST": str(self.directory),
            "PGPORT": self.port,
            "PGUSER": SUPERUSER,
            "PGDATABASE": database,
        }

    def connect(
        self, database: str = "postgres", *, user: str = SUPERUSER, autocommit: bool = True
    ) -> Connection:
        return psycopg.connect(self.dsn(database, user), autocommit=autocommit)

    def create_database(self, name: str, *, extension: bool = True) -> Connection:
        """Makes a database and returns a new connection to it, which has run nothing yet."""
        with self.connect() as connection:
            connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
        if extension:
            with self.connect(name) as connection:
                connection.execute("CREATE EXTENSION tendril")
        return self.connect(name)

    def drop_database(self, name: str) -> None:
        with self.connect() as connection:
            connection.execute(sql.SQL("DROP DATABASE {} (FORCE)").format(sql.Identifier(name)))

    def run(
        self, name: str, *arguments: str | Path, database: str = "postgres", stdin: str = ""
    ) -> str:
        """Runs a client program such as psql or pgbench, and returns its output."""
        result = subprocess.run(
            [program(name), *arguments],
            env=self.environment(database),
            input=stdin,
            capture_output=True,
            text=True,
        )
        if result.returncode != 0:
            raise ClusterError(f"{name} failed:\n{result.stdout[-2000:]}{result.stderr}")
        return result.stdout

    def run_attached(self, name: str, *arguments: str, database: str = "postgres") -> int:
        """Runs a client program on this process's terminal, and returns its exit status."""
        previous = signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the program.
        try:
            return subprocess.call([program(name), *arguments], env=self.environment(database))
        finally:
            signal.signal(signal.SIGINT, previous)

    def psql(self, script: str, database: str = "postgres") -> str:
        """Runs a script, stopping at its first error, and returns the bare rows."""
        return self.run("psql", "-XqAtf-", "-vON_ERROR_STOP=1", database=database, stdin=script)

    def dump(self, database: str, *options: str) -> Path:
        """Runs pg_dump, in the custom format unless the options say otherwise."""
        path = Path(tempfile.mkdtemp(dir=self.directory)) / "dump"
        self.run("pg_dump", "--format=custom", "--file", path, *options, database=database)
        return path

    def restore(self, dump: Path, database: str, *options: str) -> Connection:
        """Runs pg_restore into a new database, and connects to that."""
        connection = self.create_database(database, extension=False)
        self.run("pg_restore", "--exit-on-error", "--dbname", database, *options, dump)
        return connection

    # Replication

    def standby(self, settings: Settings | None = None) -> "Cluster":
        """A streaming hot standby of this cluster."""
        return Cluster(settings, backup_of=self, follow=True)

    def wait_for_replay(self, standby: "Cluster") -> None:
        """Waits until the standby has replayed all that this cluster has logged so far."""
        with self.connect() as primary, standby.connect() as replica:
            # The commit of this message flushes whatever was logged before it.
            flush = "SELECT pg_logical_emit_message(true, 'harness', '')"
            position = primary.execute(flush).fetchall()[0]
            caught_up = "SELECT WHERE pg_last_wal_replay_lsn() >= %s::pg_lsn"
            wait_until(lambda: replica.execute(caught_up, position).rowcount, "the standby")
