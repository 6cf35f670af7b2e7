"""One etcd and three Patroni members in a temporary folder, with contrib/patroni's settings."""

import contextlib
import http.client
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Self

import psycopg

from harness import REPOSITORY, Connection
from harness.account import as_server, give_to_server
from harness.cluster import SUPERUSER, wait_until
from harness.paths import pg_config, staged_installation

_HOST = "127.0.0.1"


def _free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((_HOST, 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


def _spawn(folder: Path, *command: str | Path) -> subprocess.Popen[bytes]:
    # The caller's ETCD_*, PATRONI_* and proxy variables could point these programs elsewhere.
    environment = {
        "PATH": "/usr/bin:/bin",
        "HOME": str(folder),
        "PYTHONPATH": str(folder.parent / "programs/usr/lib/python3/dist-packages"),
    }
    with (folder / "log").open("ab") as log:
        return subprocess.Popen(
            as_server(*command),
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )


class Member:
    def __init__(self, folder: Path, etcd: str, password: str, ports: list[int]) -> None:
        self.name = folder.name
        self.port, self._api_port = ports
        self._folder = folder
        self._patroni: subprocess.Popen[bytes] | None = None
        server, api = (f"{_HOST}:{port}" for port in ports)
        settings = {
            "name": self.name,
            "etcd3": {"hosts": [etcd]},
            "restapi": {
                "listen": api,
                "connect_address": api,
                "authentication": {"username": "patroni", "password": password},
            },
            "watchdog": {"mode": "off"},  # It would reboot the machine when Patroni is killed.
            "postgresql": {
                "listen": server,
                "connect_address": server,
                "bin_dir": str(pg_config("bindir")),
                "data_dir": str(folder / "data"),
                "pgpass": str(folder / "pgpass"),
                "authentication": {
                    role: {"password": password} for role in ("superuser", "replication")
                },
                "pg_hba": [
                    f"host {db} all {_HOST}/32 scram-sha-256" for db in ("all", "replication")
                ],
                "basebackup": {"checkpoint": "fast"},
                "parameters": {
                    "unix_socket_directories": str(folder),
                    "extension_destdir": str(folder.parent / "stage"),
                },
            },
        }
        (folder / "settings").mkdir(parents=True)
        shutil.copy(REPOSITORY / "contrib/patroni/cluster.yml", folder / "settings")
        (folder / "settings/member.yml").write_text(json.dumps(settings))

    def start(self) -> None:
        self._patroni = _spawn(self._folder, "/usr/bin/python3", "-m", "patroni", "settings")

    def crash(self) -> None:
        """Ends Patroni and its server with no chance to hand over, as a lost machine would."""
        if self._patroni:
            self._patroni.kill()
            self._patroni.wait()
            self._patroni = None
        data = self._folder / "data"
        with contextlib.suppress(FileNotFoundError, ProcessLookupError, PermissionError):
            pid = abs(int((data / "postmaster.pid").read_text().split()[0]))
            command = Path(f"/proc/{pid}/cmdline")
            # A file that a server left behind could name some other process by now.
            if bytes(data) in command.read_bytes():
                os.kill(pid, signal.SIGQUIT)
                wait_until(lambda: not command.read_bytes(), "the server to end")

    def is_successor(self) -> bool:
        """Whether Patroni has recorded it as the synchronous standby, which alone it promotes."""
        with contextlib.closing(http.client.HTTPConnection(_HOST, self._api_port)) as api:
            api.request("GET", "/synchronous")
            return api.getresponse().status == http.HTTPStatus.OK

    def log(self) -> str:
        return (self._folder / "log").read_text(errors="replace")


class PatroniCluster:
    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            root = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tendril-")))
            # Copies, because the server's user may be unable to read the checkout.
            shutil.copytree(staged_installation(), root / "stage")
            shutil.copytree(REPOSITORY / "build/failover", root / "programs", symlinks=True)
            (root / "etcd").mkdir()
            ports = _free_ports(8)
            clients, peers = (f"{_HOST}:{port}" for port in ports[6:])
            self._password = secrets.token_hex()
            self.members = [
                Member(root / f"member{n}", clients, self._password, ports[2 * n : 2 * n + 2])
                for n in range(3)
            ]
            give_to_server(root)

            etcd = _spawn(
                root / "etcd",
                root / "programs/usr/bin/etcd",
                f"--listen-client-urls=http://{clients}",
                f"--advertise-client-urls=http://{clients}",
                f"--listen-peer-urls=http://{peers}",
                f"--initial-advertise-peer-urls=http://{peers}",
                f"--initial-cluster=default=http://{peers}",
            )
            stack.callback(etcd.wait)
            stack.callback(etcd.kill)
            for member in self.members:
                stack.callback(member.crash)
                member.start()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._cleanup:
            for member in self.members if failure else []:
                print(f"\nThe log of {member.name} ends:\n{member.log()[-3000:]}")

    def connect(self, member: Member | None = None) -> Connection:
        """To one member, or as an application would: to whichever takes writes."""
        members = [member] if member else self.members
        return psycopg.connect(
            hostaddr=",".join(_HOST for _ in members),
            port=",".join(str(each.port) for each in members),
            target_session_attrs="any" if member else "read-write",
            dbname="postgres",
            user=SUPERUSER,
            password=self._password,
            autocommit=True,
        )

    def is_whole(self) -> bool:
        """Whether two standbys stream from a primary, and one of them is synchronous."""
        states = "SELECT sync_state FROM pg_stat_replication WHERE state = 'streaming' ORDER BY 1"
        try:
            with self.connect() as db:
                streaming = db.execute(states).fetchall() == [("async",), ("sync",)]
                return streaming and any(member.is_successor() for member in self.members)
        except (psycopg.OperationalError, OSError):
            return False

    def primary(self) -> Member:
        with self.connect() as db:
            return next(member for member in self.members if member.port == db.info.port)
