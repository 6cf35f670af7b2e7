"""Who `tendril serve` lets in, and what each caller can then do."""

import argparse
import contextlib
import io
import itertools
import json
import subprocess

import httpx2
import pytest
from web import ENDLESS, STREAM, events, failure, library, serving

from harness.cluster import wait_until
from tendril import cli
from tendril.access import listener
from tendril.errors import CommandError

# Functions in a graph's schema are procedures, and so the way from Cypher to SQL.
SETUP = """
CREATE ROLE web_reader LOGIN; CREATE ROLE web_writer LOGIN; CREATE ROLE web_stranger LOGIN;
CREATE ROLE web_hurried LOGIN; ALTER ROLE web_hurried SET statement_timeout = '200ms';
CREATE ROLE web_group;
SELECT tendril.grant('g', 'web_reader', 'read'), tendril.grant('g', 'web_hurried', 'read'),
       tendril.grant('g', 'web_writer', 'write');
CREATE FUNCTION g.sql(statement text) RETURNS text LANGUAGE plpgsql
    AS $$ BEGIN EXECUTE statement; RETURN current_user || ' ' || current_setting('work_mem'); END $$;
"""  # noqa: E501


class Keys:
    def __init__(self, db, path):
        self.path, self._dsn, self._count = path, db.info.dsn, 0

    def command(self, *words):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            status = cli.main(["keys", *words, "--keys", str(self.path), "--dsn", self._dsn])
        return status, output.getvalue()

    def new(self, role, *options, name=None):
        """The headers that present a new key."""
        self._count += 1
        name = name or f"key{self._count}"
        status, secret = self.command("create", name, "--role", role, *options)
        assert status == 0
        return {"Authorization": f"Bearer {secret.strip()}"}


@pytest.fixture(scope="module")
def graph(module_db):
    graph = library(module_db)
    module_db.execute(SETUP)
    return graph


@pytest.fixture(scope="module")
def keys(module_db, graph, tmp_path_factory):
    keys = Keys(module_db, tmp_path_factory.mktemp("access") / "keys.json")
    keys.new("postgres")
    return keys


@pytest.fixture(scope="module")
def audit_log(keys):
    return keys.path.with_name("audit.jsonl")


@pytest.fixture(scope="module")
def api(module_db, keys, audit_log):
    options = ["--keys", keys.path, "--audit-log", audit_log, "--max-body", 1000, "--pool-size", 1]
    options += ["--allow-origin", "https://app.test", "--allow-host", "graph.test"]
    with serving(module_db, *options) as client:
        yield client


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--host", "0.0.0.0"], "needs API keys"),
        (["--host", "::"], "needs API keys"),
        (["--allow-host", "graph.test"], "needs API keys"),
        (["--allow-origin", "*"], "takes one site"),
        (["--tls-key", "key.pem"], "needs --tls-cert"),
        (["--tls-cert", __file__], "could not load"),
        (["--keys", __file__], "is not a file of API keys"),
    ],
)
def test_unsafe_options_are_refused_before_listening(words, message):
    parser = argparse.ArgumentParser()
    listener.add_arguments(parser, 0)
    with pytest.raises(CommandError, match=message):
        listener.Listener(parser.parse_args(words))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "graph.test", "Origin": "https://graph.test"}, 200),
        ({"Origin": "https://app.test"}, 200),
        ({"Host": "localhost.other.test"}, 403),
        ({"Host": "other.test", "Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
    ids=str,
)
def test_host_and_origin(api, headers, status):
    assert api.get("/health", headers=headers).status_code == status


def test_an_allowed_origin_passes_the_preflight(api):
    asking = {"Origin": "https://app.test", "Access-Control-Request-Method": "POST"}
    response = api.options("/cypher", headers=asking)
    assert response.headers["Access-Control-Allow-Origin"] == "https://app.test"


def test_every_route_but_health_needs_a_key(api):
    for path, methods in api.get("/openapi.json").json()["paths"].items():
        for method in methods:
            for headers in ({}, {"Authorization": "Bearer tendril_wrong"}):
                status = api.request(method, path, headers=headers).status_code
                assert status == (200 if path == "/health" else 401), path


def test_keys_are_hashed_and_can_expire_or_be_revoked(api, keys):
    key = keys.new("web_reader", "--expires", "1d", name="brief")
    assert key["Authorization"][-30:] not in keys.path.read_text()
    assert keys.path.stat().st_mode & 0o777 == 0o600
    assert api.get("/session", headers=key).json()["role"] == "web_reader"

    body = {"query": ENDLESS.replace("sum(b % a)", "b")}
    with api.stream("POST", "/cypher", json=body, headers=key | STREAM) as response:
        assert keys.command("revoke", "brief")[0] == 0
        last = next(data for name, data in events(response) if name not in ("columns", "row"))
    assert last["error"]["message"] == "the API key is revoked"
    assert failure(api.cypher("RETURN 1", key)) == (401, None)

    old = keys.new("web_reader", "--expires", "2001-01-01", name="old")
    assert api.cypher("RETURN 1", old).json()["error"]["message"] == "the API key is expired"
    states = {line.split()[0]: line.split()[-1] for line in keys.command("list")[1].splitlines()}
    assert [states[name] for name in ("key1", "brief", "old")] == ["active", "revoked", "expired"]


def test_mistakes_leave_the_key_file_alone(keys, capsys):
    before = keys.path.read_text()
    for words, message in [
        (["create", "key1", "--role", "postgres"], "already exists"),
        (["create", "new", "--role", "web_group"], "could not log in"),
        (["create", "new", "--role", ""], "cannot be empty"),
        (["revoke", "nobody"], "does not exist"),
    ]:
        assert keys.command(*words)[0] == 1
        assert message in capsys.readouterr().err
    assert keys.path.read_text() == before


def test_a_damaged_key_file_lets_nobody_in(api, keys):
    key, sound = keys.new("web_reader"), keys.path.read_text()
    keys.path.write_text(sound[:-9])
    assert failure(api.cypher("RETURN 1", key)) == (503, None)
    keys.path.write_text(sound)
    assert api.rows("RETURN 1 AS x", key) == [{"x": 1}]


def test_the_role_decides(api, keys):
    reader, writer, stranger = map(keys.new, ["web_reader", "web_writer", "web_stranger"])
    assert failure(api.cypher("MATCH (n) RETURN n", stranger)) == (403, "42501")
    assert failure(api.get("/schema", headers=stranger)) == (403, "42501")
    assert failure(api.cypher("CREATE (:Note)", reader)) == (403, "42501")
    assert failure(api.cypher("DROP INDEX topics", writer)) == (403, "42501")
    assert api.rows("CREATE (n:Brief) DELETE n RETURN 1 AS x", writer) == [{"x": 1}]
    assert failure(api.cypher(ENDLESS, keys.new("web_hurried"))) == (504, "57014")


def test_a_role_logs_in_by_the_password_file(server, module_db, keys, tmp_path, monkeypatch):
    module_db.execute("CREATE ROLE web_guarded LOGIN PASSWORD 'its own'")
    rules = server.data_directory / "pg_hba.conf"
    rules.write_text("local all web_guarded scram-sha-256\n" + rules.read_text())
    module_db.execute("SELECT pg_reload_conf()")
    attempts = (f"try{number}" for number in itertools.count())
    create = ["create", "--role", "web_guarded"]
    wait_until(lambda: keys.command(*create, next(attempts))[0], "the new rule")

    passwords = tmp_path / "pgpass"
    passwords.touch(0o600)
    passwords.write_text("*:*:*:web_guarded:its own\n")
    monkeypatch.setenv("PGPASSFILE", str(passwords))
    monkeypatch.setenv("PGPASSWORD", "the server's")
    keys.new("web_guarded")


def test_a_query_cannot_leave_its_role_or_affect_the_next(api, keys):
    key = keys.new("web_reader")
    for statement in ["RESET ROLE", "RESET SESSION AUTHORIZATION", "SET ROLE NONE"]:
        assert api.rows("CALL sql($s)", key, s=statement) == [{"value": "web_reader 4MB"}]
    for statement in ["SET ROLE postgres", "SET SESSION AUTHORIZATION postgres"]:
        assert failure(api.cypher("CALL sql($s)", key, s=statement)) == (403, "42501")
    assert api.rows("CALL sql('SET work_mem = 1024')", key) == [{"value": "web_reader 1MB"}]
    assert api.rows("CALL sql('SELECT')", key) == [{"value": "web_reader 4MB"}]


def test_a_read_only_key_cannot_write_even_as_a_superuser(api, keys, graph):
    key = keys.new("postgres", "--read-only")
    insert = "INSERT INTO g.nodes (labels) VALUES ('{Smuggled}')"
    for query in ["CREATE (:Smuggled)", "DROP INDEX topics", "CALL sql($s)"]:
        assert failure(api.cypher(query, key, s=insert)) == (403, "25006")
    profile = {"query": "CREATE (:Smuggled)", "analyze": True}
    assert failure(api.post("/explain", json=profile, headers=key)) == (403, "25006")
    api.cypher("CALL sql($s)", key, s=f"RESET transaction_read_only; {insert}")
    assert graph("MATCH (n:Smuggled) RETURN n") == []


def test_each_key_has_its_own_rate_limit(api, keys):
    slow, other = keys.new("web_reader", "--rate-limit", "2"), keys.new("web_reader")
    responses = [api.get("/session", headers=slow) for _ in range(3)]
    assert [response.status_code for response in responses] == [200, 200, 429]
    assert [response.headers["X-RateLimit-Remaining"] for response in responses] == ["1", "0", "0"]
    assert 1 <= int(responses[2].headers["Retry-After"]) <= 60
    assert api.get("/session", headers=other).headers["X-RateLimit-Limit"] == "600"


def test_bodies_must_be_small_and_json(api, keys):
    key = keys.new("web_reader")
    assert failure(api.cypher("RETURN $x", key, x="x" * 1000)) == (413, None)
    chunks = iter([b" " * 600] * 2)
    assert failure(api.post("/cypher", content=chunks, headers=key)) == (413, None)
    assert failure(api.post("/cypher", data={"query": "RETURN 1"}, headers=key)) == (415, None)


def test_the_audit_log_has_writes_and_refusals(api, keys, audit_log, module_db, graph):
    key = keys.new("web_writer", name="clerk")
    audit_log.unlink()
    api.rows("MATCH (n) RETURN n", key)
    api.rows("MATCH (n:None) DELETE n", key)
    api.rows("CREATE (:Audited {x: $x})", key, x=1)
    api.cypher("DROP INDEX topics", key)
    write, refusal = map(json.loads, audit_log.read_text().splitlines())
    assert [write[name] for name in ("event", "key", "role", "query", "params")] == [
        *("write", "clerk", "web_writer"),
        *("CREATE (:Audited {x: $x})", '{"x": 1}'),
    ]
    outcome = module_db.execute("SELECT pg_xact_status(%s::xid8)", [write["transaction"]])
    assert outcome.fetchone() == ("committed",)
    assert (refusal["event"], refusal["sqlstate"]) == ("refused", "42501")

    audit_log.unlink()
    audit_log.mkdir()
    assert failure(api.cypher("CREATE (:Audited)", key)) == (500, None)
    audit_log.rmdir()
    assert graph.value("MATCH (n:Audited) RETURN count(*)") == 1


def test_a_read_only_server_with_tls_and_a_timeout(module_db, graph, tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext"
    files = ["-out", certificate, "-keyout", key]
    subprocess.run([*request.split(), "subjectAltName=IP:127.0.0.1", *files], check=True)
    options = ["--read-only", "--tls-cert", certificate, "--tls-key", key, "--timeout", 1]
    with serving(module_db, *options, certificate=certificate) as api:
        assert api.base_url.scheme == "https"
        assert failure(api.cypher("CREATE ()")) == (403, "25006")
        assert failure(api.cypher(ENDLESS)) == (504, "57014")
        with pytest.raises(httpx2.TransportError):
            api.get(api.base_url.copy_with(scheme="http"))
