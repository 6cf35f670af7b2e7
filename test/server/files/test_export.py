"""What is exported comes back the same, and other programs can read it."""

import csv
import io
import json
from pathlib import Path

import networkx as nx
import pyarrow.parquet as pq
import pytest

LOSSLESS = ["jsonl", "csv", "graphml", "gexf", "parquet"]
AWKWARD = [
    *["", " a ", "=1+1", "-x", "'q'", "007", "true", "NULL", "a\r\nb\n\n", "\\N\t", '"<&>";,|'],
    *["é😀\u2028\x85", "\x01\x7f\uffff"],
]
EVERYTHING = r"""
CREATE (a:Person:`=Odd; label:` {
          id: 1, int: -9223372036854775807, float: 1.0, tiny: 5e-324, zero: -0.0, nan: 0.0 / 0.0,
          yes: true, mixed: 1, nul: 'a\u0000b', ints: [1, 2], texts: ['a;b', ''], none: [],
          numbers: [1, 2.5, -1.0 / 0.0], days: [date('2024-01-31')], day: date('2024-01-31'),
          far: date('+12345-01-01'), time: time('10:00+01:00'),
          local: localtime('10:00:00.123456789'),
          at: datetime('2024-06-01T10:00[Europe/Paris]'), naive: localdatetime('2024-01-31T10:00'),
          span: duration('P1M-2DT3.5S'), place: point({latitude: 1.5, longitude: 2}),
          labels: 'mine', label: 'too', `a:int`: 'colon', `=name `: 'formula', `*`: 1,
          `a name that is longer than the 63 bytes that a name in SQL may have`: 2}),
       (b {id: 1, mixed: 'one'}), (twin), (),
       (a)-[:KNOWS {mixed: 1.5, label: 'own', weight: 2}]->(b), (a)-[:KNOWS]->(b),
       (a)-[:KNOWS]->(b), (twin)-[:`@self's`]->(twin)
WITH a UNWIND $texts AS text CREATE (a)-[:SAYS {text: text}]->(:Text {text: text})
"""


@pytest.fixture
def full(tendril):
    tendril.graph.create()(EVERYTHING, texts=AWKWARD)
    tendril.graph.connection.execute(
        """SELECT * FROM cypher_json(%s, 'CREATE (:Packed {v: $v, b: $b})',
                                     'v', '{0.1, 2}'::real[], 'b', '\\x00ff'::bytea)""",
        [tendril.graph.name],
    )
    return tendril


@pytest.fixture
def small(tendril):
    tendril.graph.create().run("""
        CREATE (:P {id: 'a', name: '=Ada', born: 1815})-[:KNOWS {weight: 0.5}]->
               (:P {id: 'b', name: 'Ch"arles\\\\', ok: true})-[:OWNS]->(:Engine {id: 'c'})""")
    return tendril


@pytest.mark.parametrize("name", [*(f"out.{format}" for format in LOSSLESS), "out.parquet.gz"])
def test_every_value_comes_back(full, name):
    full.export("-o", name)
    copy = full.another()
    copy.load(name)
    assert copy.content() == full.content()
    assert copy.export("--format", "jsonl") == full.export("--format", "jsonl")


@pytest.mark.parametrize("format", LOSSLESS)
def test_an_export_merges_by_a_key(small, format):
    small.export("-o", f"out.{format}")
    assert "Matched 3 nodes" in small.load("--key", "id", "--on-conflict", "match", f"out.{format}")
    assert small.links() == [("a", "KNOWS", "b"), ("b", "OWNS", "c")]


@pytest.mark.parametrize("format", LOSSLESS)
def test_an_empty_graph_comes_back(tendril, format):
    tendril.graph.create()
    tendril.export("-o", f"out.{format}")
    assert "0 nodes and 0 relationships" in tendril.another().load(f"out.{format}")


def test_json_lines_do_not_depend_on_the_order_of_creation(tendril):
    other = tendril.another()
    tendril.graph.create().run("CREATE (a:A {x: 1}), (b:A {x: 2}), (a)-[:R]->(b), (a)-[:Q]->(b)")
    other.graph.create().run("CREATE (b:A {x: 2})<-[:Q]-(a:A {x: 1}) CREATE (a)-[:R]->(b)")
    assert tendril.export("--format", "jsonl") == other.export("--format", "jsonl")


def test_the_checksum_is_verified(small):
    text = small.export("--format", "jsonl")
    lines = text.splitlines(keepends=True)
    for damaged, message in [
        (text.replace("1815", "1816"), "line 7: the checksum does not match"),
        ("".join(lines[:-1]), "line 6: the file ends before its checksum"),
        (text + lines[1], "line 8: there is more after the checksum"),
        (text.replace('"version":1', '"version":2'), 'line 1: version "2"'),
    ]:
        assert message in small.another().refusal(files={"a.jsonl": damaged})
    small.another().load(files={"a.jsonl": text.replace("\n", "\r\n").encode("utf-16")})


def test_no_cell_is_a_formula(full):
    query = "MATCH (n:Text) RETURN n.text AS `=text`"
    for text in full.export("--format", "csv"), full.export("--format", "csv", "--query", query):
        cells = [cell for row in csv.reader(io.StringIO(text, newline="")) for cell in row]
        assert any("=1+1" in cell for cell in cells)
        signed = [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
        assert [cell for cell in signed if not cell[1].isdigit()] == []


@pytest.mark.parametrize("format", ["graphml", "gexf"])
def test_networkx_reads_it(small, format):
    small.export("-o", f"out.{format}")
    graph = getattr(nx, f"read_{format}")(f"out.{format}")
    assert sorted(graph.edges) == [("a", "b"), ("b", "c")]
    assert graph.nodes["a"].items() >= {"name": "=Ada", "born": 1815, "labels": ":P"}.items()
    assert graph.nodes["b"]["ok"] is True
    assert graph.edges["a", "b"].items() >= {"weight": 0.5, "label": "KNOWS"}.items()


def test_dot_of_a_query_has_the_ends_of_its_relationships(small):
    assert small.export("--format", "dot", "--query", "MATCH ()-[r:OWNS]->() RETURN [r]") == (
        "digraph {\n"
        '  "c" ["id"="c", "label"="c", "labels"=":Engine"];\n'
        r'  "b" ["id"="b", "name"="Ch\"arles\\", "ok"="true", "label"="Ch\"arles\\", '
        '"labels"=":P"];\n'
        '  "b" -> "c" ["label"="OWNS"];\n'
        "}\n"
    )


def test_rows_of_a_query(small):
    query = "MATCH (p:P) RETURN p.id AS id, p.born, date('2024-01-31') AS a, [1.0] AS l ORDER BY id"
    assert small.export("--format", "csv", "--query", query) == (
        "id,p.born,a,l\r\na,1815,2024-01-31,[1.0]\r\nb,,2024-01-31,[1.0]\r\n"
    )
    small.export("-o", "rows.parquet", "--query", query)
    types = [str(field.type) for field in pq.read_schema("rows.parquet")]
    assert types == ["string", "int64", "date32[day]", "list<element: double>"]
    small.export("-o", "rows.jsonl", "--query", query)
    for name in "rows.parquet", "rows.jsonl":
        copy = small.another()
        copy.load(name)
        assert copy.content()[0] == (
            "[['Node'], {a: date('2024-01-31'), id: 'a', l: [1.0], `p.born`: 1815}]"
        )


def test_entities_in_rows_are_as_cypher_json_gives_them(small):
    query = "MATCH path = (a)-[r:KNOWS]->() RETURN path, a, r"
    assert [json.loads(small.export("--format", "jsonl", "--query", query))] == small.graph(query)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--query", "MATCH (n) DETACH DELETE n"], "read-only transaction"),
        (["--query", "UNWIND [1, 0] AS x RETURN 1 / x"], "by zero"),
        (["--query", "RETURN 1", "--format", "gexf"], "returns no nodes"),
    ],
)
def test_a_failure_leaves_the_old_file(small, words, message):
    Path("out.csv").write_text("old")
    assert message in small.refusal("-o", "out.csv", *words, command="export")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.csv", "old")]


def test_the_graph_must_exist(tendril):
    assert "does not exist" in tendril.refusal("--format", "csv", command="export")
