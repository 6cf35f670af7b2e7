"""tendril.checksum: the same for the same content, and different for any other."""

import random

import pytest
from psycopg import errors

from harness import Graph


def checksum(graph, ids=False):
    return graph.connection.execute("SELECT tendril.checksum(%s, %s)", [graph.name, ids]).fetchone()


def checksums_of(db, script):
    with db.transaction(force_rollback=True):
        graph = Graph(db).create()
        graph.run(script)
        return checksum(graph), checksum(graph, ids=True)


def test_any_difference_shows(module_db):
    graphs = [
        "RETURN 1",
        *(f"CREATE {pattern}" for pattern in ["()", "(), ()", "(), (), ()", "(:A)", "(:A:B)"]),
        *(f"CREATE ({{p: {value}}})" for value in ["1", "1.0", "'1'", "[1]", "[1, 2]", "[2, 1]"]),
        "CREATE ({q: 1})",
        "CREATE (:AB)",
        "CREATE (:A {p: 1}), (:B {p: 2})",
        "CREATE (:A {p: 2}), (:B {p: 1})",
        "CREATE (:A)-[:R]->(:B)",
        "CREATE (:A)<-[:R]-(:B)",
        "CREATE (:A)-[:S]->(:B)",
        "CREATE (:A)-[:R {p: 1}]->(:B)",
        "CREATE (a:A)-[:R]->(a), (:B)",
        "CREATE (a:A)-[:R]->(b:B), (a)-[:R]->(b)",
        "CREATE (a:A)-[:R]->(b:B), (a)-[:R]->(b), (a)-[:R]->(b)",
        # Nodes that differ in nothing but their places.
        "CREATE ()-[:R]->()-[:R]->()",
        "CREATE ()-[:R]->()<-[:R]-()",
        "CREATE (a)-[:R]->()-[:R]->(a)",
        "CREATE (a)-[:R]->(a), (b)-[:R]->(b)",
        "CREATE (a)-[:R]->()-[:R]->()-[:R]->()-[:R]->(a)",
        "CREATE (a)-[:R]->()-[:R]->(a), (b)-[:R]->()-[:R]->(b)",
    ]
    found = [digest for script in graphs for digest in checksums_of(module_db, script)]
    assert len(set(found)) == len(found)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("CREATE (:A:B {p: 1, q: 2})", "CREATE (n:B {q: 2, r: 0}) SET n:A, n.p = 1 REMOVE n.r"),
        (
            "CREATE ({v: [0.5, 2.0]})",
            "CREATE (n) WITH n CALL db.create.setNodeVectorProperty(n, 'v', [0.5, 2]) RETURN 1",
        ),
        ("CREATE ({p: 0.0 / 0.0})", "CREATE ({p: -(0.0 / 0.0)}); CREATE INDEX FOR (n:A) ON n.p"),
    ],
)
def test_the_way_of_storing_does_not_show(module_db, one, other):
    assert checksums_of(module_db, one) == checksums_of(module_db, other)


def test_ids_show_only_on_request(db):
    rng = random.Random(1)
    nodes = list(range(40))
    edges = [[rng.choice(nodes), rng.choice(nodes), rng.randrange(3)] for _ in range(90)]
    graphs = [Graph(db, name).create() for name in "ab"]
    for graph in graphs:
        rng.shuffle(nodes)
        rng.shuffle(edges)
        graph.run(
            """UNWIND $nodes AS k CREATE ({k: k, kind: k % 2});
               UNWIND $edges AS e MATCH (s {k: e[0]}), (t {k: e[1]}) CREATE (s)-[:R {w: e[2]}]->(t);
               MATCH (n) REMOVE n.k""",
            nodes=nodes,
            edges=edges,
        )
    assert checksum(graphs[0]) == checksum(graphs[1])
    assert checksum(graphs[0], ids=True) != checksum(graphs[1], ids=True)


def test_it_survives_a_rewrite_and_a_dump(server, cypher):
    cypher.run(
        """UNWIND range(1, 200) AS k CREATE (:N {k: k})-[:R {at: date('2020-01-01')}]->(:M:L);
           MATCH (n:N) WHERE n.k % 3 = 0 DETACH DELETE n;
           MATCH (n:N {k: 1}) SET n.text = $text, n.nan = 0.0 / 0.0, n.zero = -0.0""",
        text="long " * 5000,
    )
    before = checksum(cypher), checksum(cypher, ids=True)
    cypher.connection.execute("VACUUM FULL g.nodes, g.relationships")
    with server.restore(server.dump(cypher.connection.info.dbname), "checksum_copy") as copy:
        for graph in [cypher, Graph(copy)]:
            assert (checksum(graph), checksum(graph, ids=True)) == before
    server.drop_database("checksum_copy")


def test_it_needs_the_right_to_read(cypher):
    cypher.connection.execute("SET ROLE pg_monitor")
    with pytest.raises(errors.InsufficientPrivilege):
        checksum(cypher)
