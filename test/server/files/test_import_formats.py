"""JSON Lines, GraphML, GEXF, Parquet and scripts, as other programs write them."""

import datetime
import decimal
import gzip
from pathlib import Path

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

APOC = """\
{"type":"relationship","id":"0","label":"KNOWS","start":{"id":"a"},"end":{"id":"b"}}
{"type":"node","id":"a","labels":["Person"],"properties":{"name":"José","x":[1.0],"no":null}}
{"type":"node","id":"b"}
"""
GRAPHML = """\
<?xml version="1.0" encoding="{encoding}"?>{doctype}
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="n" for="node" attr.name="name"/>
  <key id="w" for="all" attr.name="weight" attr.type="double"><default>1</default></key>
  <graph edgedefault="directed">
    <edge source="a" target="b" label="HOLDS"><data key="w">{weight}</data></edge>
    <node id="a" labels=":A:B"><data key="n">{name}</data>
      <graph><node id="b"/></graph>
    </node>
  </graph>
</graphml>
"""


def graphml(**changes):
    return GRAPHML.format(**{"encoding": "UTF-8", "doctype": "", "name": "", "weight": 2} | changes)


@pytest.mark.parametrize(
    "content", [APOC, APOC.replace("\n", "\r\n\r\n").encode("utf-16"), gzip.compress(APOC.encode())]
)
def test_apoc_json(tendril, content):
    tendril.load(files={"export": content})
    assert tendril.links() == [("a", "KNOWS", "b")]
    assert "[['Person'], {id: 'a', name: 'José', x: [1.0]}]" in tendril.content()


def test_flat_json(tendril):
    files = {
        "a.jsonl": '{"no": 1, "type": "cat"}\n{"no": 2, "day": {"$date": "2024-01-31"}}\n',
        "b.jsonl": '{"source": 1, "target": 2, "type": "SEES"}\n',
    }
    tendril.load("--key", "no", files=files)
    assert tendril.links("no") == [(1, "SEES", 2)]
    assert tendril.column("type") == "['cat', null]"
    assert tendril.column("day") == "[null, date('2024-01-31')]"


def test_a_property_may_be_the_key_instead_of_the_id(tendril):
    content = """{"id": 0, "labels": ["P"], "properties": {"id": "x"}}
                 {"id": 5, "type": "SELF", "source": 0, "target": 0, "properties": {}}"""
    files = {"a.jsonl": content}
    assert "needs nodes with a key" in tendril.refusal("--on-conflict", "match", files=files)
    for _ in range(2):
        tendril.load("--on-conflict", "match", "--key", "id", files=files)
    assert tendril.counts() == (1, 1)
    assert set(tendril.links()) == {("x", "SELF", "x")}


@pytest.mark.parametrize(
    ("declared", "actual"), [("UTF-8", "utf-8"), ("UTF-8", "utf-16"), ("KOI8-R", "koi8-r")]
)
def test_graphml(tendril, declared, actual):
    tendril.load(files={"a.xml": graphml(encoding=declared, name=" Я &amp; ").encode(actual)})
    a = "['A', 'B'], {id: 'a', name: ' Я & ', weight: 1.0}"
    b = "['Node'], {id: 'b', weight: 1.0}"
    assert tendril.content() == [f"[{a}]", f"[{b}]", f"[{a}, 'HOLDS', {{weight: 2.0}}, {b}]"]


@pytest.mark.parametrize("format", ["graphml", "gexf"])
def test_networkx_files(tendril, format):
    graph = nx.DiGraph()
    graph.add_node("007", big=2**40, ok=True, label="Bond")
    graph.add_edge("007", "7", weight=0.5)
    getattr(nx, f"write_{format}")(graph, f"a.{format}")
    tendril.load(f"a.{format}")
    assert tendril.graph.rows("MATCH (a)-[r]->(b) RETURN properties(a), r.weight, b.id", 3) == [
        [{"id": "007", "big": 2**40, "ok": True, "label": "Bond"}, 0.5, "7"]
    ]


def test_parquet(tendril):
    columns = {
        "id": [1],
        "at": pa.array([1_000_000_001], pa.timestamp("ns", "UTC")),
        "day": [datetime.date(2024, 1, 31)],
        "kind": pa.array(["a"]).dictionary_encode(),
        "price": [decimal.Decimal("1.50")],
        "v": pa.array([[0.5]], pa.list_(pa.float32())),
        "wait": [datetime.timedelta(seconds=90)],
        "nested": [{"a": 1}],
    }
    pq.write_table(pa.table(columns), "a.parquet")
    pq.write_table(pa.table({"src": [1], "dst": [1]}), "b")
    files = {"b.gz": gzip.compress(Path("b").read_bytes())}
    assert 'column "nested"' in tendril.refusal("a.parquet")
    tendril.load("--properties", "at,day,kind,price,v,wait", "a.parquet", files=files)
    assert tendril.links() == [(1, "EDGE", 1)]
    assert tendril.content()[0] == (
        "[['Node'], {at: datetime('1970-01-01T00:00:01.000000001Z'), day: date('2024-01-31'), "
        "id: 1, kind: 'a', price: 1.5, v: vector([0.5]), wait: duration('PT1M30S')}]"
    )


def test_scripts_run_in_order_with_the_files(tendril):
    script = ":begin\r\nMATCH (n:Node) SET n.seen = '100%';\r\n:commit\r\n"
    tendril.load(files={"a.csv": "id\n1\n", "b.cypher": script, "c.csv": "id\n2\n"})
    assert tendril.column("seen") == "['100%', null]"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.jsonl", '{"id": 1}\n\n{"id": 2,}\n', "line 3: invalid JSON at column"),
        ("a.json", '[{"id": 1}]', "line 1: the line is not a JSON object"),
        (
            "a.jsonl",
            '{"id": 1}\n{"id": 2, "x": {"y": 1}}',
            'line 2: property "x" cannot hold a MAP',
        ),
        ("a.jsonl", '{"id": 1, "x": 99999999999999999999}', "line 1: "),
        ("a.jsonl", '{"id": 1, "x": "\\ud800"}', "line 1: "),
        ("a.jsonl", '{"id": [1]}', 'line 1: "[1]" cannot be an id'),
        ("a.jsonl", '{"type": "node", "labels": 3}', 'line 1: "3" is not a list of labels'),
        ("a.jsonl", '{"x": ' + "[" * 5000 + "]" * 5000 + "}", "line 1: the JSON is nested"),
        ("a.graphml", graphml(weight="1,5"), 'line 6: "1,5" for "weight" is not of type double'),
        ("a.graphml", graphml(name="<"), "line 7: invalid XML"),
        ("a.graphml", graphml()[:-12], "invalid XML"),
        ("a.graphml", graphml().replace('id="b"', 'id="c"'), 'line 6: target "b" is not the id'),
        ("a.graphml", graphml(name="&x;", doctype='<!DOCTYPE g [<!ENTITY x "y">]>'), 'entity "x"'),
        (
            "a.graphml",
            graphml(name="&x;", doctype='<!DOCTYPE g [<!ENTITY x SYSTEM "a.graphml">]>'),
            'line 1: entity "x" is refused',
        ),
        ("a.xml", "<html/>", "line 1: the document is <html>, not GraphML or GEXF"),
        ("a.parquet", "PAR1 and no more", "a.parquet: invalid Parquet"),
        ("a.cypher", "CREATE (:A);\nCREATE (:B;", "a.cypher, line 2: "),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_their_line(tendril, name, content, message):
    assert message in tendril.refusal(files={name: content})
