"""What all algorithms share: options, errors, snapshots and limits. And algo.causes."""

import pytest
from psycopg import errors

from harness import Graph

WHOLE = ["pageRank", "degree", "betweenness", "clustering", "wcc", "scc", "labelPropagation"]
WHOLE += ["leiden"]
ARGUMENTS = dict.fromkeys(WHOLE, "") | dict.fromkeys(["bfs", "dfs", "distances"], "a, ")
ARGUMENTS |= {"shortestPath": "a, b, ", "causes": "b, "}
WEIGHTED = sorted(set(ARGUMENTS) - {"bfs", "dfs", "clustering", "wcc", "scc"})


@pytest.fixture
def graph(module_db):
    with module_db.transaction(force_rollback=True):
        yield Graph(module_db).create()


def count(graph, name, options="{}"):
    call = f"CALL algo.{name}({ARGUMENTS[name]}{options})"
    column = "path" if name == "shortestPath" else "node"
    return graph.value(
        f"OPTIONAL MATCH (a:A) OPTIONAL MATCH (b:B) {call} YIELD {column} RETURN count(*)"
    )


def test_nothing_comes_of_an_empty_choice(graph):
    assert {count(graph, name, "null") for name in ARGUMENTS} == {0}
    graph("CREATE (:A)-[:R]->(:B)")
    assert {count(graph, name, "{labels: 'Missing'}") for name in ARGUMENTS} == {0}
    unlinked = {name: count(graph, name, "{types: ['Missing']}") for name in ARGUMENTS}
    assert unlinked == dict.fromkeys(WHOLE, 2) | {
        **{"bfs": 1, "dfs": 1, "distances": 1},
        **{"shortestPath": 0, "causes": 0},
    }


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights_are_checked(graph, name):
    graph("CREATE (:A)-[:R {zero: 0, low: -1, nan: 0.0 / 0.0, far: 1.0 / 0.0, text: '1'}]->(:B)")
    assert count(graph, name, "{weight: 'zero'}") > 0
    for key, problem in [
        ("low", "finite and not negative, but is -1"),
        ("nan", "finite and not negative, but is NaN"),
        ("far", "finite and not negative, but is Infinity"),
        ("text", "a number, not STRING"),
    ]:
        message = f'weight "{key}" of relationship 1 must be {problem}'
        with pytest.raises(errors.Error, match=message), graph.connection.transaction():
            count(graph, name, f"{{weight: '{key}'}}")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wcc", "{label: 'A'}", 'unrecognized option "label"'),
        ("wcc", "{labels: [1]}", "must be a list of strings"),
        ("bfs", "{direction: 'UP'}", "must be 'OUT', 'IN' or 'BOTH'"),
        ("bfs", "{maxDepth: -1}", "must be at least 0"),
        ("pageRank", "{damping: 1.5}", "must be from 0 to 1"),
        ("pageRank", "{iterations: 'many'}", "must be of type INTEGER, not STRING"),
        ("pageRank", "{tolerance: 0.0 / 0.0}", "must be finite"),
        ("leiden", "{weight: 'huge'}", "sum of the weights is out of range"),
        ("distances", "{weight: 'huge'}", "distance is out of range"),
        ("causes", "{halfLife: duration('PT0S')}", "must be greater than 0"),
        ("causes", "{from: true}", "must be a date"),
        ("causes", "{to: 0, time: 'flag'}", 'time "flag" of relationship . must be a date'),
    ],
)
def test_bad_options_are_refused(graph, name, options, message):
    graph("CREATE (:A)-[:R {huge: 1e308}]->()-[:R {huge: 1e308, flag: true}]->(:B)")
    with pytest.raises(errors.Error, match=message):
        count(graph, name, options)


def test_an_algorithm_sees_its_snapshot_and_its_own_writes(cypher, connect):
    components = "CALL algo.wcc() YIELD component RETURN count(DISTINCT component)"
    cypher("CREATE (:A), (:B), (:C)")
    with cypher.connection.transaction():
        cypher.connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        assert cypher.value(components) == 3
        Graph(connect())("MATCH (a:A), (b:B) CREATE (a)-[:R]->(b)")
        assert cypher.value(components) == 3
        link = "MATCH (b:B), (c:C) CREATE (b)-[:R]->(c) WITH count(*) AS made"
        assert cypher.value(f"{link} {components}") == 2
    cypher("CALL algo.wcc() YIELD node, component SET node.part = component")
    assert cypher.value("MATCH (n) RETURN collect(n.part)") == [1, 1, 1]


def test_a_long_ring_needs_no_stack_but_counts_as_memory_and_can_be_cancelled(cypher):
    size = 40_000
    db = cypher.connection
    numbers = f"FROM generate_series(1, {size}) k"
    db.execute(f"""
        SELECT tendril.load_nodes('g', '{{N}}', 'SELECT k {numbers}');
        SELECT tendril.load_relationships('g', 'R', 'SELECT k, k % {size} + 1 {numbers}',
                                          'N', 'k', 'N', 'k')""")
    assert cypher.value("CALL algo.scc() YIELD component RETURN count(DISTINCT component)") == 1
    deepest = "MATCH (n {k: 1}) CALL algo.dfs(n) YIELD depth RETURN max(depth)"
    assert cypher.value(deepest) == size - 1
    db.execute("SET statement_timeout = '200ms'")
    for call in ["betweenness()", "labelPropagation({iterations: 1000000000})"]:
        with pytest.raises(errors.QueryCanceled):
            cypher(f"CALL algo.{call}")
    db.execute("RESET statement_timeout; SET tendril.query_memory = '1MB'")
    with pytest.raises(errors.OutOfMemory):
        cypher("CALL algo.pageRank() YIELD score RETURN max(score)")


@pytest.fixture
def causes(graph):
    graph("""
        CREATE (crime {name: 'crime'}), (poverty {name: 'poverty'}), (slump {name: 'slump'}),
          (poverty)-[:CAUSES {weight: 0.8, time: date('2024-01-21')}]->(crime),
          (slump)-[:CAUSES {weight: 0.9, time: datetime('2024-01-11T01:00+01:00')}]->(crime),
          ({name: 'unemployment'})-[:CAUSES {weight: 0.85, time: '2024-01-01'}]->(poverty),
          ({name: 'regulation'})-[:CAUSES {weight: 0.7}]->(slump),
          ({name: 'weather'})-[:HINTS {weight: 0.4}]->({name: 'heat'})
            -[:HINTS {weight: 0.2, time: 0}]->(crime),
          (crime)-[:CAUSES {weight: 1}]->({name: 'fear'})""")

    def run(options):
        return graph.rows(
            f"""MATCH (effect {{name: 'crime'}}) CALL algo.causes(effect, {options})
                YIELD node, relationship, depth, weight, path
                WHERE startNode(relationship) = node AND relationships(path)[0] = relationship
                RETURN node.name, depth, weight, [n IN nodes(path) | n.name]""",
            4,
        )

    return run


def test_causes_come_nearest_and_strongest_first(causes):
    rows = causes("{maxDepth: 3, minWeight: 0.3}")
    assert rows == [
        ["slump", 1, 0.9, ["slump", "crime"]],
        ["poverty", 1, 0.8, ["poverty", "crime"]],
        ["unemployment", 2, 0.85, ["unemployment", "poverty", "crime"]],
        ["regulation", 2, 0.7, ["regulation", "slump", "crime"]],
    ]
    assert sum(row[2] for row in rows) == pytest.approx(3.25)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("{maxDepth: 0}", {}),
        ("{maxDepth: 1, minWeight: 0.8}", {"slump": 0.9, "poverty": 0.8}),
        ("{types: 'HINTS'}", {"heat": 0.2, "weather": 0.4}),
        ("{types: 'HINTS', weight: 'other'}", {"heat": 1, "weather": 1}),
        ("{from: date('2024-01-11')}", {"slump": 0.9, "poverty": 0.8}),
        ("{from: 1, to: '2024-01-11T00:00Z'}", {"slump": 0.9}),
        (
            "{halfLife: duration({days: 10}), at: date('2024-01-21'), minWeight: 0.1}",
            {"poverty": 0.8, "slump": 0.45, "unemployment": 0.2125, "regulation": 0.7},
        ),
        ("{halfLife: 'P10D', at: date('2024-01-31'), minWeight: 0.3}", {"poverty": 0.4}),
        ("{halfLife: 500, at: 1000, to: 1000}", {"heat": 0.05}),
        ("{halfLife: 500, at: -1000, to: 1000}", {"heat": 0.2}),
        ("{halfLife: duration('P1D'), minWeight: 0.001}", {}),
    ],
)
def test_causes_are_chosen_by_weight_and_time(causes, options, expected):
    assert {name: weight for name, _, weight, _ in causes(options)} == pytest.approx(expected)


def test_causes_yield_each_relationship_once_by_its_strongest_chain(graph, causes):
    graph("""
        MATCH (poverty {name: 'poverty'}), (slump {name: 'slump'}), (fear {name: 'fear'})
        CREATE (war {name: 'war'}), (war)-[:CAUSES]->(poverty), (war)-[:CAUSES]->(slump),
               (fear)-[:CAUSES]->(war)""")
    paths = [path for *_, path in causes("{minWeight: 0.9}")]
    assert paths[-1] == ["crime", "fear", "war", "slump", "crime"]
    paths = [path for *_, path in causes("{types: 'CAUSES'}")]
    assert len(paths) == 8
    assert ["fear", "war", "slump", "crime"] in paths
