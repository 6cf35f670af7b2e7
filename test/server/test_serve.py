"""The routes of `tendril serve`."""

import contextlib
import json
import re
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import web
from prometheus_client.parser import text_string_to_metric_families
from test_docs import examples
from web import ENDLESS, STREAM, events, failure, serving, tendril, working_backends

from harness import REPOSITORY, Graph
from harness.cluster import wait_until

graph, api = web.graph, web.api


def metrics(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


def test_columns_keep_their_order_and_numbers_their_digits(api):
    response = api.cypher("RETURN $x AS zz, 1.0 AS a, 9007199254740993 AS m, '%s' AS `%`", x=2.0)
    assert response.json()["columns"] == ["zz", "a", "m", "%"]
    assert '"rows": [{"%": "%s", "a": 1.0, "m": 9007199254740993, "zz": 2.0}]' in response.text


def test_columns_of_unusual_results(api):
    long = "é" * 40
    named = api.cypher(f"RETURN 1 AS {long}, 2 AS cypher").json()
    assert named["columns"] == [long, "cypher"]
    assert api.cypher("MATCH (n:None) RETURN n, 1").json()["columns"] == ["n", "1"]
    assert api.cypher("MATCH (n:None) DELETE n").json()["columns"] == []


def test_a_limit_cuts_the_rows_but_not_the_writes(api, graph):
    query = "UNWIND range(1, 50) AS i CREATE (:Cut) RETURN i"
    for limit, truncated in [(0, True), (16, True), (49, True), (50, False)]:
        result = api.post("/cypher", json={"query": query, "limit": limit}).json()
        assert (len(result["rows"]), result["truncated"]) == (limit, truncated)
        assert graph.value("MATCH (n:Cut) DELETE n RETURN count(*)") == 50


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("RETURN $missing", (400, "42P02")),
        ("RETURN 1 / 0", (400, "22012")),
        ("CREATE (:Half), (:Person {name: 'Ada'})", (409, "23505")),
        ("RETURN '\0'", (400, None)),
        ("RETURN 1'); SELECT 1; --", (400, "42601")),
    ],
)
def test_failures(api, query, expected):
    assert failure(api.cypher(query)) == expected
    assert failure(api.cypher(query, STREAM)) == expected
    assert api.rows("MATCH (n:Half) RETURN n") == []


def test_an_error_has_its_position(api):
    error = api.cypher("MATCH (p)\nRETURN q").json()["error"]
    assert (error["message"], error["line"], error["column"]) == (
        'variable "q" is not defined',
        2,
        8,
    )


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[]",
        b"\xff",
        b"[" * 100_000,
        b'{"query": 1}',
        b'{"query": "RETURN 1", "parameters": {}}',
        b'{"query": "RETURN 1", "limit": -1}',
        b'{"query": "RETURN \'\\ud800\'"}',
        b'{"query": "RETURN $x", "params": {"x": "\\ud800"}}',
        b'{"query": "RETURN $x", "params": {"x": NaN}}',
    ],
    ids=lambda body: repr(body[:50]),
)
def test_bad_bodies(api, body):
    response = api.post("/cypher", content=body, headers={"Content-Type": "application/json"})
    assert failure(response)[0] == 400


def test_parameters_around_the_limits_of_nesting(api):
    for depth in [600, *range(940, 1000, 5)]:
        body = '{"query": "RETURN $x", "params": {"x": ' + "[" * depth + "]" * depth + "}}"
        response = api.post("/cypher", content=body, headers={"Content-Type": "application/json"})
        assert failure(response)[0] == 400


def test_a_stream_ends_with_a_summary_or_an_error(api):
    assert list(events(api.cypher("UNWIND ['a\\nb', 2] AS x RETURN x", STREAM))) == [
        ("columns", ["x"]),
        ("row", {"x": "a\nb"}),
        ("row", {"x": 2}),
        ("end", {"rows": 2, "truncated": False}),
    ]
    late = api.cypher("UNWIND range(5000, 0, -1) AS x RETURN 1 / x", STREAM)
    name, data = list(events(late))[-1]
    assert (name, data["error"]["sqlstate"]) == ("error", "22012")


def test_streaming_a_million_rows_keeps_memory_flat(api):
    def peak_megabytes_after(thousands):
        query = "UNWIND range(1, $n) AS a UNWIND range(1, 1000) AS b RETURN a, b"
        body = {"query": query, "params": {"n": thousands}}
        with api.stream("POST", "/cypher", json=body, headers=STREAM) as response:
            assert sum(chunk.count(b"}") for chunk in response.iter_raw()) == 1000 * thousands + 1
        status = Path(f"/proc/{api.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024

    before, after = peak_megabytes_after(20), peak_megabytes_after(1000)
    print(f"peak memory: {before:.1f} MB, then {after:.1f} MB")
    assert after - before < 10


@pytest.mark.parametrize(
    ("accept", "query"),
    [
        ("application/json", f"CREATE (:Left) WITH 1 AS x {ENDLESS}"),
        ("text/event-stream", ENDLESS),
        ("text/event-stream", ENDLESS.replace("sum(b % a)", "b")),
    ],
    ids=["writing", "before the first row", "among the rows"],
)
def test_leaving_cancels_the_query(api, module_db, graph, accept, query):
    body = json.dumps({"query": query})
    with socket.create_connection((api.base_url.host, api.base_url.port)) as client:
        client.sendall(
            f"POST /cypher HTTP/1.1\r\nHost: localhost\r\nAccept: {accept}\r\nContent-Type:"
            f" application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        wait_until(lambda: working_backends(module_db), "the query to start")
    wait_until(lambda: not working_backends(module_db), "the query to end")
    assert graph("MATCH (n:Left) RETURN n") == []


def test_explain_undoes_what_it_runs(api, graph):
    body = {"query": "MATCH (p:Person) CREATE (:Planned)", "analyze": True}
    plan = api.post("/explain", json=body).json()
    assert plan["Plan"]["Custom Plan Provider"] == "Cypher"
    assert '"Actual Rows": 2' in json.dumps(plan)
    assert graph("MATCH (n:Planned) RETURN n") == []


def knn(api, **fields):
    body = {"label": "Note", "vector": [1, 0], **fields}
    rows = api.post("/knn_traverse", json=body).raise_for_status().json()["rows"]
    properties = [(row["node"]["properties"], row["depth"]) for row in rows]
    return [(node.get("title") or node["name"], depth) for node, depth in properties]


def test_knn_traverse(api):
    assert knn(api, k=2) == [("Tides", 0), ("Waves", 0)]
    assert sorted(knn(api, k=1, expand=1)) == [("Ada", 1), ("The Moon", 1), ("Tides", 0)]
    assert knn(api, k=1, expand={"direction": "OUT", "depth": 3}) == [("Tides", 0), ("The Moon", 1)]
    wrote = {"types": ["WROTE", "no`such"], "depth": 2}
    assert knn(api, k=1, expand=wrote) == [("Tides", 0), ("Ada", 1), ("Waves", 2)]
    assert knn(api, k=2, expand=wrote, limit=3) == [("Tides", 0), ("Waves", 0), ("Ada", 1)]


def test_where_filters_before_the_k_nodes_are_chosen(api):
    assert knn(api, k=1, where="node.year = $y // late", params={"y": 1850}) == [("Waves", 0)]
    assert knn(api, k=1, where="(node)<--({name: 'Charles'})") == [("Ferns", 0)]
    assert knn(api, where="false", expand=1) == []


@pytest.mark.parametrize(
    "fields",
    [{}, {"vector": [1]}, {"text": "sea"}, {"vector": [1, 0], "label": "Paper"}, {"expand": 99}],
    ids=str,
)
def test_bad_searches(api, fields):
    assert failure(api.post("/knn_traverse", json={"label": "Note", **fields}))[0] == 400


def test_ingest_takes_all_of_a_batch_or_none(api, graph):
    signals = [{"entity": entity, "attribute": "load", "value": 1.0} for entity in ("pump", 7)]
    too_long = {"entity": "valve", "attribute": "a" * 257, "value": 1}
    assert failure(api.post("/ingest", json={"signals": [*signals, too_long]})) == (400, "54000")
    counts = api.post("/ingest", json={"signals": signals}).json()["rows"]
    assert counts == [{"signals": 2, "nodesCreated": 2, "relationshipsCreated": 1}]
    stored = graph("MATCH (a:Entity)-->(b) DETACH DELETE a, b RETURN count(*) AS links")
    assert stored == [{"links": 1}]


def test_schema(api, graph):
    odd = "a`b\\u0060 c"
    graph("CREATE (n) SET n:$($odd)", odd=odd)
    schema = api.get("/schema").json()
    graph("MATCH (n:$($odd)) DELETE n", odd=odd)
    labels = {label.pop("name"): label for label in schema["labels"]}
    assert labels["Person"] == {"count": 2, "properties": {"born": ["INTEGER"], "name": ["STRING"]}}
    assert labels[odd]["count"] == 1
    assert schema["types"][1] == {
        "name": "KNOWS",
        "count": 1,
        "properties": {"since": ["INTEGER"]},
        "ends": [{"source": ["Person"], "target": ["Person"]}],
    }
    assert {"one_name", "topics"} <= {index["name"] for index in schema["indexes"]}
    assert [constraint["name"] for constraint in schema["constraints"]] == ["one_name"]


def test_statistics_and_metrics(api):
    before = api.get("/stats").json()
    api.rows("RETURN 1")
    assert failure(api.get("/no/such/path")) == (404, None)
    figures = metrics(api)
    assert 0 < before["index_bytes"] < before["graph_bytes"] <= figures["tendril_graph_bytes",]
    assert figures["tendril_queries_total",] == before["queries"] + 1
    assert figures["tendril_http_requests_total", "other", "404"] == 1
    assert figures["tendril_up",] == 1


def test_the_manual_lists_the_routes_of_the_openapi_description(api):
    paths = api.get("/openapi.json").json()["paths"]
    described = {(method.upper(), path) for path in paths for method in paths[path]}
    manual = (REPOSITORY / "docs" / "http.md").read_text()
    listed = set(re.findall(r"^\| `(GET|POST) (/\w+)`", manual, re.MULTILINE))
    assert listed == described


def test_the_examples_of_the_manual_run(db, server):
    page = REPOSITORY / "docs" / "http.md"
    server.psql(examples(page), db.info.dbname)
    commands = re.findall(r"^curl .*?(?=^```|^curl )", page.read_text(), re.MULTILINE | re.DOTALL)
    assert commands
    with serving(db, "--graph", "library") as api:
        for command in commands:
            local = (
                command.strip().replace("localhost:8474/", api.url)
                + " --noproxy '*' --fail-with-body"
            )
            subprocess.run(local, shell=True, check=True)


def test_a_missing_graph_is_reported_at_the_start(module_db, graph):
    result = tendril("serve", "--dsn", module_db.info.dsn, "--port", 0)
    assert result.returncode == 1
    assert 'graph "graph" does not exist' in result.stderr and "--graph: g." in result.stderr


def test_recovers_from_a_restart_and_reports_replication(new_cluster):
    primary = new_cluster()
    with contextlib.closing(primary.create_database("d")) as db, contextlib.ExitStack() as stack:
        Graph(db).create().run("CREATE (:Kept)")
        api = stack.enter_context(serving(db))
        with ThreadPoolExecutor(8) as threads:  # Fills the pool.
            busy = "UNWIND range(1, 100000) AS x RETURN sum(x)"
            list(threads.map(api.rows, [busy] * 8))
        primary.restart("immediate")
        assert api.rows("MATCH (n:Kept) RETURN count(*) AS n") == [{"n": 1}]
        primary.stop()
        assert failure(api.get("/health")) == (503, None)
        primary.start()
        assert api.get("/health").json() == {"status": "ok"}

        standby = new_cluster(backup_of=primary, follow=True)
        replica_db = stack.enter_context(contextlib.closing(standby.connect("d")))
        replica = stack.enter_context(serving(replica_db))
        assert failure(replica.cypher("CREATE ()")) == (403, "25006")
        assert replica.rows("MATCH (n:Kept) RETURN count(*) AS n") == [{"n": 1}]
        replica_db.execute("SELECT pg_wal_replay_pause()")
        paused = "SELECT WHERE pg_get_wal_replay_pause_state() = 'paused'"
        wait_until(lambda: replica_db.execute(paused).rowcount, "replay to pause")
        api.rows("CREATE (:Late)")
        wait_until(lambda: replica.get("/replication").json()["lag_bytes"], "the standby's lag")
        assert replica.get("/replication").json()["role"] == "standby"
        (seen,) = api.get("/replication").json()["replicas"]
        assert seen["lag_bytes"] > 0
        assert metrics(api)["tendril_replica_lag_bytes", seen["name"], str(seen["pid"])] > 0
