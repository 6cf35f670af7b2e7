"""signals.ingest: what it makes, what it refuses, and many connections at once."""

import itertools
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg import errors

from harness import Graph
from harness.cluster import wait_until

DEFINITIONS = {
    "plain": "RETURN 1",
    "indexed": "CREATE INDEX FOR (n:Entity) ON n.entity",
    "unique": "CREATE CONSTRAINT FOR (n:Entity) REQUIRE n.entity IS UNIQUE",
}
definitions = pytest.mark.parametrize("definition", DEFINITIONS.values(), ids=DEFINITIONS)


@pytest.fixture
def graph(module_db):
    yield Graph(module_db).create()
    module_db.execute("SELECT tendril.drop_graph('g')")


def signal(entity, attribute="seen", value=True):
    return {"entity": entity, "attribute": attribute, "value": value}


def ingest(graph, signals, **options):
    (row,) = graph.rows("CALL signals.ingest($s, $options)", 3, s=signals, options=options)
    return row


def nodes(graph):
    return graph.value("MATCH (n:Entity) WITH n ORDER BY n.entity RETURN collect(properties(n))")


def links(graph):
    rows = graph.rows("MATCH (a)-[r:FOLLOWED_BY]->(b) RETURN a.entity, b.entity, r.weight", 3)
    assert len(rows) == len({(a, b) for a, b, _ in rows})
    return {(a, b): weight for a, b, weight in rows}


@definitions
def test_signals_make_nodes_and_count_links(graph, definition):
    graph(definition)
    assert ingest(graph, []) == [0, 0, 0]
    batch = [signal("a", "x", 1), signal(7, "name", "n"), signal("a", "x", 2), signal(7, "y", [1])]
    assert ingest(graph, batch) == [4, 2, 2]
    assert ingest(graph, [signal("a", "z"), signal(7, "y", 0), signal(7), signal("7")]) == [4, 1, 2]
    assert nodes(graph) == [
        {"entity": "7", "seen": True},
        {"entity": "a", "x": 2, "z": True},
        {"entity": 7, "name": "n", "y": 0, "seen": True},
    ]
    assert links(graph) == {("a", 7): 3, (7, "a"): 1, (7, 7): 1, (7, "7"): 1}
    assert graph.verify() == []


def test_signals_can_join_an_existing_model(graph):
    graph("CREATE (:Page:Home {url: '/'})")
    assert ingest(graph, [signal("/"), signal("/a")], label="Page", key="url", type="TO")[1] == 1
    assert (
        graph.value("MATCH (:Home {seen: true})-[:TO {weight: 1}]->(p:Page) RETURN p.url") == "/a"
    )


@pytest.mark.parametrize(("before", "after"), [(2**63 - 2, 2**63 - 1), (0.5, 2.5), (None, 2)])
def test_a_weight_never_overflows(graph, before, after):
    ingest(graph, [signal(1), signal(1)])
    graph("MATCH ()-[r]->() SET r.weight = $weight", weight=before)
    ingest(graph, [signal(1)] * 3)
    assert links(graph) == {(1, 1): after}


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (signal(2, "é" * 128 + "a"), "signal 1 has an attribute of 257 bytes"),
        (signal(2, value="v" * 65537), "signal 1 has a value of 65537 bytes"),
        (signal(2, value=[0.1] * 10000), "signal 1 has a value of"),
        (signal(2, value=None), "needs a value"),
        (signal(2, value={"a": 1}), "property"),
        (signal(2, ""), "property"),
        (signal(2, 5), "needs an attribute"),
        (signal(2, "entity"), "would overwrite the key"),
        (signal(None), "needs an entity"),
        ("text", "must be a map"),
        (signal(2, "serial", 1), "already|duplicate|unique"),
    ],
)
def test_a_bad_signal_rejects_its_batch(graph, bad, message):
    graph("CREATE CONSTRAINT FOR (n:Entity) REQUIRE n.serial IS UNIQUE")
    ingest(graph, [signal(0, "é" * 128, "v" * 65536), signal(0, "serial", 1)])
    before = nodes(graph), links(graph)
    with pytest.raises(errors.Error, match=message):
        ingest(graph, [signal(1), bad, signal(0)])
    assert (nodes(graph), links(graph)) == before


@definitions
def test_racing_batches_lose_nothing_and_do_not_deadlock(cypher, connect, definition):
    cypher(definition)

    def work(writer):
        graph, rng, sent = Graph(connect()), random.Random(writer), Counter()
        for turn in range(15):
            entities = [rng.randrange(5 + 3 * turn) for _ in range(30)]
            ingest(graph, [signal(entity, f"by{writer}") for entity in entities])
            sent.update(itertools.pairwise(entities))
        return sent

    with ThreadPoolExecutor(6) as pool:
        sent = list(pool.map(work, range(6)))
    assert links(cypher) == sum(sent, Counter())
    expected = {}
    for writer, pairs in enumerate(sent):
        for entity in itertools.chain(*pairs):
            expected.setdefault(entity, {"entity": entity})[f"by{writer}"] = True
    assert nodes(cypher) == [expected[entity] for entity in sorted(expected)]
    assert cypher.verify() == []


@definitions
def test_an_old_snapshot_fails_rather_than_make_a_second_node(cypher, connect, definition):
    cypher(definition)
    cypher.connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    ingest(Graph(connect()), [signal("a")])
    with pytest.raises(errors.SerializationFailure):
        ingest(cypher, [signal("a")])


@definitions
def test_a_node_deleted_meanwhile_is_made_again(cypher, connect, definition):
    cypher(definition)
    ingest(cypher, [signal("a", "old"), signal("b")])
    deleter = Graph(connect(autocommit=False))
    deleter("MATCH (n {entity: 'a'}) DETACH DELETE n")
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(ingest, cypher, [signal("a"), signal("b")])
        waiting = "SELECT FROM pg_locks WHERE NOT granted"
        wait_until(lambda: deleter.connection.execute(waiting).rowcount, "the batch to wait")
        deleter.connection.commit()
        assert result.result() == [2, 1, 1]
    assert nodes(cypher) == [{"entity": "a", "seen": True}, {"entity": "b", "seen": True}]
