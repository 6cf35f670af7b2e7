"""`tendril mcp`, through the SDK's own client."""

import contextlib
import json
import re

import httpx2
import pytest
import web
from anyio.from_thread import start_blocking_portal
from mcp import Client, StdioServerParameters
from mcp.client.streamable_http import streamable_http_client
from web import (
    COMMAND,
    ENDLESS,
    ENVIRONMENT,
    connection_options,
    serving,
    tendril,
    working_backends,
)

from harness import REPOSITORY
from harness.cluster import wait_until

graph = web.graph

WRITING_TOOLS = {"add_nodes", "add_relationships", "write_query"}


class Agent:
    def __init__(self, portal, client):
        self.portal, self.client = portal, client

    def tools(self):
        return {tool.name: tool for tool in self.portal.call(self.client.list_tools).tools}

    def attempt(self, name, /, **arguments):
        return self.portal.call(self.client.call_tool, name, arguments)

    def __call__(self, name, /, **arguments):
        result = self.attempt(name, **arguments)
        assert not result.is_error, result.content
        assert json.loads(result.content[0].text) == result.structured_content
        return result.structured_content

    def error(self, name, /, **arguments):
        result = self.attempt(name, **arguments)
        assert result.is_error
        return result.content[0].text


@contextlib.contextmanager
def connected(server, **options):
    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(Client(server, **options)) as client,
    ):
        yield Agent(portal, client)


@contextlib.asynccontextmanager
async def over_http(url, key):
    headers = {"Authorization": f"Bearer {key}"}
    async with (
        httpx2.AsyncClient(headers=headers, trust_env=False, timeout=120) as client,
        streamable_http_client(url, http_client=client) as streams,
    ):
        yield streams


@pytest.fixture(scope="module")
def ids(graph):
    rows = graph("MATCH (n) RETURN coalesce(n.name, n.title) AS name, id(n) AS id")
    return {row["name"]: row["id"] for row in rows}


@pytest.fixture(scope="module")
def reader(module_db, graph):
    """On stdio, with the default of reading only."""
    words = [*COMMAND[1:], "mcp", "--timeout", "0", *connection_options(module_db)]
    with connected(StdioServerParameters(command=COMMAND[0], args=words, env=ENVIRONMENT)) as agent:
        yield agent


@pytest.fixture(scope="module")
def http(module_db, graph, tmp_path_factory):
    path = tmp_path_factory.mktemp("mcp") / "keys.json"
    create = ["keys", "create", "--keys", path, "--role", "postgres", "--dsn", module_db.info.dsn]
    keys = [tendril(*create, *more).stdout.strip() for more in (["all"], ["few", "--read-only"])]
    options = ["--http", "--allow-writes", "--keys", path, "--timeout", 0]
    with serving(module_db, *options, command=[*COMMAND, "mcp"]) as client:
        client.writing_key, client.reading_key = keys
        yield client


@pytest.fixture(scope="module")
def writer(http):
    with connected(over_http(http.url, http.writing_key)) as agent:
        yield agent


@pytest.fixture(params=["reader", "writer"], ids=["stdio", "http"])
def agent(request):
    return request.getfixturevalue(request.param)


def names(result):
    nodes = [row["node"]["properties"] for row in result["rows"]]
    return [node.get("name") or node["title"] for node in nodes]


def test_the_manual_lists_the_tools_and_this_file_calls_each(reader, writer):
    tools = writer.tools()
    manual = (REPOSITORY / "docs" / "mcp.md").read_text()
    assert set(re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE)) == set(tools)
    source = (REPOSITORY / "test" / "server" / "test_mcp.py").read_text()
    assert set(re.findall(r'(?:agent|writer)\(\s*"(\w+)"', source)) == set(tools)
    assert set(reader.tools()) == set(tools) - WRITING_TOOLS
    for name, tool in tools.items():
        assert tool.description and "context" not in tool.input_schema["properties"]
        assert tool.annotations.read_only_hint == (name not in WRITING_TOOLS)


def test_describing_and_querying(agent):
    assert {"Note", "Person"} <= {label["name"] for label in agent("get_schema")["labels"]}
    assert agent("get_statistics")["graph_bytes"] > 0
    result = agent("query", query="MATCH (p {name: $n}) RETURN p.born", params={"n": "Ada"})
    assert result == {"columns": ["p.born"], "rows": [{"p.born": 1815}], "truncated": False}
    assert "Perhaps you meant RETURN" in agent.error("query", query="MATCH (n) RETRUN n")


def test_walking(agent, ids):
    around = agent("neighborhood", node=ids["Ada"], types=["KNOWS", "WROTE"], direction="IN")
    assert names(around) == ["Ada"]
    around = agent("neighborhood", node=ids["The Moon"], depth=2)
    assert names(around) == ["The Moon", "Tides", "Ada"]
    assert [step["type"] for step in around["rows"][2]["relationships"]] == ["CITES", "WROTE"]
    ends = {"source": ids["Ferns"], "target": ids["Tides"]}
    assert [row["length"] for row in agent("shortest_paths", **ends)["rows"]] == [3]
    assert agent("shortest_paths", **ends, direction="OUT")["rows"] == []
    assert "no node with id 999" in agent.error("neighborhood", node=999)


def test_root_causes(agent, graph):
    crime = graph.value("""
        CREATE ({name: 'unemployment'})-[:CAUSES {weight: 0.85}]->({name: 'poverty'})
               -[:CAUSES {weight: 0.8}]->(crime)<-[:CAUSES {weight: 0.9}]-({name: 'slump'}),
               ({name: 'weather'})-[:CAUSES {weight: 0.1}]->(crime)
        RETURN id(crime)""")
    causes = agent("root_causes", effect=crime, min_weight=0.3)
    assert names(causes) == ["slump", "poverty", "unemployment"]
    assert [row["weight"] for row in causes["rows"]] == [0.9, 0.8, 0.85]


def test_searching(agent):
    assert names(agent("vector_search", label="Note", vector=[0, 1], k=2)) == ["Ferns", "Waves"]
    early = agent("vector_search", label="Note", vector=[0, 1], where="node.year < 1850")
    assert names(early) == ["Tides"]
    words = agent("text_search", label="Note", property="title", text="waves: (fern*", k=5)
    assert sorted(names(words)) == ["Ferns", "Waves"]
    both = {"label": "Note", "text": "tides", "vector": [0, 1], "k": 2}
    assert names(agent("hybrid_search", **both)) == ["Tides", "Ferns"]
    assert names(agent("hybrid_search", **both, where="node.year = 1850")) == ["Ferns", "Waves"]
    assert "--embedding-model" in agent.error("vector_search", label="Note", text="plants")


def test_results_are_bounded(reader):
    many = reader("query", query=ENDLESS.replace("sum(b % a)", "b"))
    assert (len(many["rows"]), many["truncated"]) == (100, True)
    wide = reader("query", query="UNWIND range(1, 100) AS i RETURN $s", params={"s": "x" * 9000})
    assert wide["truncated"] and 20_000 < len(json.dumps(wide)) < 41_000
    assert wide["rows"][0]["$s"].endswith("x... (9000 characters in all)")
    vector = reader("query", query="RETURN [i IN range(1, 384) | i / 2.0] AS v")
    assert vector["rows"] == [{"v": [0.5, 1.0, 1.5, "... (384 items in all)"]}]


def test_writing(writer, graph):
    nodes = [{"labels": ["New", "odd`one"], "properties": {"x": 1.0}}, {"labels": []}]
    a, b = (row["id"] for row in writer("add_nodes", nodes=nodes)["rows"])
    link = {"source": a, "type": "TO", "target": b, "properties": {"w": 2}}
    assert "999" in writer.error("add_relationships", relationships=[link, link | {"target": 999}])
    assert len(writer("add_relationships", relationships=[link])["rows"]) == 1
    stored = "MATCH (a:New:`odd``one`)-[r:TO]->(b) RETURN a.x, r.w, id(b) AS b"
    assert graph(stored) == [{"a.x": 1.0, "r.w": 2, "b": b}]
    writer("write_query", query="MATCH (a:New)-->(b) DETACH DELETE a, b")
    assert graph(stored) == []


def test_the_database_refuses_writes_of_readers(reader, writer, http, graph):
    for agent in (reader, writer):
        assert "25006" in agent.error("query", query="CREATE (:Smuggled)")
    assert "Unknown tool" in reader.error("write_query", query="CREATE (:Smuggled)")
    with connected(over_http(http.url, http.reading_key), mode="legacy") as keyed:
        assert "25006" in keyed.error("add_nodes", nodes=[{"labels": ["Smuggled"]}])
    assert graph("MATCH (n:Smuggled) RETURN n") == []


def test_http_checks_key_and_origin(http):
    assert http.post(http.url, json={}).status_code == 401
    assert http.post(http.url, json={}, headers={"Origin": "http://other.test"}).status_code == 403


def test_cancelling_a_call_cancels_its_query(agent, module_db):
    call = agent.portal.start_task_soon(agent.client.call_tool, "query", {"query": ENDLESS})
    wait_until(lambda: working_backends(module_db), "the query to start")
    call.cancel()
    wait_until(lambda: not working_backends(module_db), "the query to end")
    assert agent("query", query="RETURN 1 AS x")["rows"] == [{"x": 1}]
