"""Starts `tendril serve` and `tendril mcp` as users do, and reads their answers."""

import contextlib
import json
import os
import ssl
import subprocess
import sys
import tempfile

import httpx2
import pytest

from harness import REPOSITORY, Graph

COMMAND = [sys.executable, "-m", "tendril"]
ENVIRONMENT = {"PYTHONPATH": str(REPOSITORY / "contrib" / "python")}
STREAM = {"Accept": "text/event-stream"}
# Runs for hours, in little memory.
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 1000000) AS b RETURN sum(b % a)"

LIBRARY = """
CREATE CONSTRAINT one_name FOR (p:Person) REQUIRE p.name IS UNIQUE;
CREATE VECTOR INDEX topics FOR (n:Note) ON n.embedding;
CREATE FULLTEXT INDEX titles FOR (n:Note) ON EACH [n.title];
CREATE (ada:Person {name: 'Ada', born: 1815})-[:KNOWS {since: 1833}]->(charles:Person {name: 'Charles'}),
       (ada)-[:WROTE]->(tides:Note {title: 'Tides', year: 1840, embedding: [1.0, 0.1]}),
       (ada)-[:WROTE]->(:Note {title: 'Waves', year: 1850, embedding: [1.0, 0.5]}),
       (charles)-[:WROTE]->(:Note {title: 'Ferns', year: 1850, embedding: [0.1, 1.0]}),
       (tides)-[:CITES]->(:Paper {title: 'The Moon'})
"""  # noqa: E501


def library(db):
    graph = Graph(db).create()
    graph.run(LIBRARY)
    return graph


def connection_options(db):
    return ["--dsn", db.info.dsn, "--graph", "g"]


def tendril(*arguments):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=os.environ | ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=120,
    )


class Client(httpx2.Client):
    def cypher(self, query, /, headers=None, **params):
        return self.post("/cypher", json={"query": query, "params": params}, headers=headers)

    def rows(self, query, /, headers=None, **params):
        return self.cypher(query, headers, **params).raise_for_status().json()["rows"]


@contextlib.contextmanager
def serving(db, *options, command=(*COMMAND, "serve"), certificate=None, **popen):
    """A client of a new server on a free loopback port. The server must log no traceback."""
    words = [*command, *connection_options(db), "--port", "0", *map(str, options)]
    popen.setdefault("env", os.environ | ENVIRONMENT)
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=log, text=True, **popen) as process,
    ):
        try:
            if url := process.stdout.readline().removeprefix("Listening on ").strip():
                trust = ssl.create_default_context(cafile=certificate) if certificate else False
                with Client(base_url=url, timeout=120, verify=trust, trust_env=False) as client:
                    client.pid, client.url = process.pid, url
                    yield client
        finally:
            process.terminate()
            process.wait()
            log.seek(0)
            sys.stderr.write(logged := log.read())
        assert url and "Traceback" not in logged, logged


@pytest.fixture(scope="module")
def graph(module_db):
    return library(module_db)


@pytest.fixture(scope="module")
def api(module_db, graph):
    """With no timeout, which could pass for a cancellation."""
    with serving(module_db, "--timeout", 0) as client:
        yield client


def events(response):
    """Each server-sent event as (name, data)."""
    name = None
    for line in response.iter_lines():
        field, _, value = line.partition(": ")
        if field == "event":
            name = value
        elif field == "data":
            yield name, json.loads(value)


def failure(response):
    """The status and the SQLSTATE."""
    return response.status_code, response.json()["error"].get("sqlstate")


def working_backends(db):
    """How many of the server's connections are running a query or hold a transaction open."""
    return db.execute(
        "SELECT FROM pg_stat_activity WHERE application_name = 'tendril' AND state <> 'idle'"
        " AND datname = current_database() AND query LIKE 'FETCH%'"
    ).rowcount
