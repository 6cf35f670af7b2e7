"""The forms of Cypher that LangChain, LlamaIndex, Graphiti and their like send to Neo4j."""

import pytest

from harness import Graph

SETUP = """
CREATE (a:P {id: 'a', v: [1.0, 0.0]})-[:K {w: 1, v: [1.0, 0.0]}]->(b:P:Q {id: 'b', v: [0.0, 1.0]}),
       (b)-[:K {w: 2}]->(c:R {id: 'c'}), (c)-[:`L M`]->(a)
"""
PARAMETERS = {
    "k": 1.0,
    "name": "by_v",
    "size": 2,
    "labels": ["X", "Y"],
    "deep": {"a": {"b": 7}},
    "q": [1.0, 0.0],
    "rows": [{"id": "a", "n": 1}, {"id": "z", "n": 2}],
}
VECTOR_INDEX = """CREATE VECTOR INDEX $name IF NOT EXISTS FOR (n:P) ON n.v OPTIONS {indexConfig:
    {`vector.dimensions`: toInteger($size), `vector.similarity_function`: 'cosine'}};"""

# Statements, and the values in the column x of the last one.
FORMS = [
    ("MATCH (n) WHERE n.v RETURN n.id AS x ORDER BY x", ["a", "b"]),
    ("UNWIND [[], [0], false] AS l RETURN l OR false AS x", [False, True, False]),
    ("UNWIND [0, 1] AS i RETURN 1 / i = 1 OR i = 0 AS x", [True, True]),
    (
        """RETURN toString(duration.inDays(
             time('23:30-08:00'), datetime('1960-02-29T01:00+05:30'))) AS x""",
        ["P-1D"],
    ),
    ("MATCH (n:Q) CALL { WITH n MATCH (n)-->(m) RETURN m } RETURN m.id AS x", ["c"]),
    ("MATCH (n:Q) CALL (n) { RETURN n.id AS x UNION RETURN 'u' AS x } RETURN x", ["b", "u"]),
    ("MATCH (n:P) CALL () { CREATE (:N) }; MATCH (n:N) RETURN count(n) AS x", [2]),
    (
        """UNWIND [1, 0, 2] AS i CALL (i) { CREATE (:N {i: 2 / i}) }
           IN TRANSACTIONS OF 1 ROWS ON ERROR CONTINUE; MATCH (n:N) RETURN n.i AS x ORDER BY x""",
        [1, 2],
    ),
    (
        """MATCH (n) WHERE EXISTS { (n)-->(:R) }
           RETURN [COUNT { (n)--() }, COLLECT { MATCH (n)-->(m) RETURN m.id }] AS x""",
        [[2, ["c"]]],
    ),
    ("MATCH (n:P&!Q)-[:K|`L M`]-(m:Q|R) RETURN m.id AS x ORDER BY x", ["b", "c"]),
    ("MATCH (n:R) SET n:A:B SET n:$($labels) RETURN n:A:B:X:Y AS x", [True]),
    ("MERGE (n {id: 'c'}) ON CREATE SET n.s = 1 ON MATCH SET n.s = 2 RETURN n.s AS x", [2]),
    ("MATCH (a:Q), (b:R) MERGE (b)-[r:K]-(a) SET r += {z: 1} RETURN r.w + r.z AS x", [3]),
    ("MATCH (:R)-[r]->() DELETE r RETURN type(r) AS x", ["L M"]),
    ("MATCH (:R)-->{1,2}(n) RETURN n.id AS x ORDER BY x", ["a", "b"]),
    ("MATCH (:Q)-[:K]-+(n) RETURN n.id AS x ORDER BY x", ["a", "c"]),
    ("MATCH ((a)-[r]->(b) WHERE r.w > 0){2,5} RETURN [n IN b | n.id] AS x", [["b", "c"]]),
    ("MATCH p = SHORTEST 2 (:Q)--+(:R) RETURN length(p) AS x ORDER BY x", [1, 2]),
    ("MATCH (a:R), (b:Q) MATCH p = shortestPath((a)-[*]->(b)) RETURN length(p) AS x", [2]),
    ("MATCH p = allShortestPaths((:R)-[*..4]-(:Q)) RETURN length(p) AS x", [1]),
    ("MATCH (n:Q) RETURN n {.*, v: null} AS x", [{"id": "b", "v": None}]),
    ("MATCH (n:R) WITH *, 'id' AS key RETURN [n[key], $deep.a.b] AS x", [["c", 7]]),
    ("CYPHER runtime=slotted /* a */ RETURN reduce(s = 0, i IN [1, 2] | s + i) AS x // b", [3]),
    ("UNWIND [0.0, 1.5] AS f RETURN toString(-f) + toString(-0.0) AS x", ["0.0-0.0", "-1.5-0.0"]),
    ("UNWIND [1, 2] AS x RETURN x LIMIT toInteger($k)", [1]),
    ("CALL db.labels() YIELD label AS x WHERE x > 'P' RETURN x ORDER BY x", ["Q", "R"]),
    (
        """MATCH path = (start:Q)-[relationship]->(end)
           WITH start AS node, end.id AS id, type(relationship) AS type, length(path) AS size,
                properties(end) AS properties, 1 AS label, 2 AS like, count(*) AS count
           UNWIND [{end: id, count: count}] AS row
           RETURN [node.id, row.end, type, size + label + like + row.count, properties.id] AS x""",
        [["b", "c", "K", 5, "c"]],
    ),
    (
        """CREATE INDEX one IF NOT EXISTS FOR (n:P) ON (n.id);
           CREATE INDEX two FOR ()-[r:K]-() ON (r.w);
           DROP INDEX one; DROP INDEX one IF EXISTS;
           SHOW INDEXES YIELD name, type, state, entityType, labelsOrTypes, properties, options
           WHERE type = 'RANGE' RETURN [name, state, entityType, labelsOrTypes, properties] AS x""",
        [["two", "ONLINE", "RELATIONSHIP", ["K"], ["w"]]],
    ),
    (
        """CREATE CONSTRAINT IF NOT EXISTS FOR (n:P) REQUIRE n.id IS UNIQUE;
           UNWIND $rows AS row MERGE (n:P {id: row.id}) SET n += row;
           MATCH (n:P) RETURN n.n AS x ORDER BY n.id""",
        [1, None, 2],
    ),
    (
        "CREATE CONSTRAINT FOR (n:P) REQUIRE n.id IS UNIQUE; SHOW CONSTRAINTS YIELD type AS x",
        ["UNIQUENESS"],
    ),
    (VECTOR_INDEX + "SHOW VECTOR INDEXES YIELD name AS x", ["by_v"]),
    (
        VECTOR_INDEX
        + """MATCH (n:Q) CALL db.create.setNodeVectorProperty(n, 'v', [-1.0, 0.0]);
             CALL db.index.vector.queryNodes($name, 2, $q) YIELD node, score
             RETURN [node.id, round(score, 2)] AS x""",
        [["a", 1.0], ["b", 0.0]],
    ),
    (
        """CREATE VECTOR INDEX links FOR ()-[r:K]-() ON r.v;
           MATCH ()-[r {w: 2}]->() CALL db.create.setRelationshipVectorProperty(r, 'v', [0, 1]);
           CALL db.index.vector.queryRelationships('links', 1, [0.0, 1.0]) YIELD relationship
           RETURN relationship.w AS x""",
        [2],
    ),
    ("CALL db.relationshipTypes() YIELD relationshipType AS x RETURN x ORDER BY x", ["K", "L M"]),
    ("CALL db.propertyKeys() YIELD propertyKey AS x RETURN x ORDER BY x", ["id", "v", "w"]),
    (
        """CALL db.schema.nodeTypeProperties() YIELD nodeLabels, propertyName
           WHERE nodeLabels = ['R'] RETURN propertyName AS x""",
        ["id"],
    ),
    (
        """CALL db.schema.relTypeProperties() YIELD propertyName, mandatory
           WHERE mandatory RETURN propertyName AS x""",
        ["w"],
    ),
    (
        """CALL apoc.merge.node(['R'], {id: 'c'}, {}, {seen: true}) YIELD node
           CALL apoc.create.addLabels(node, $labels) YIELD node AS same
           CALL apoc.merge.relationship(node, 'SELF', {}, {w: 5}, same, {}) YIELD rel
           RETURN [node.seen, node:Y, rel.w] AS x""",
        [[True, True, 5]],
    ),
    (
        """CALL apoc.meta.data() YIELD label, property, type, elementType
           WHERE label = 'R' AND elementType = 'node' AND type <> 'RELATIONSHIP'
           RETURN [property, type] AS x""",
        [["id", "STRING"]],
    ),
    ("RETURN apoc.map.clean({a: 1, b: 2, c: ''}, ['a'], ['']) AS x", [{"b": 2}]),
    (
        """MATCH (n:R) CALL apoc.path.subgraphAll(n, {maxLevel: 1}) YIELD nodes, relationships
           RETURN [size(nodes), size(relationships)] AS x""",
        [[3, 3]],
    ),
    (
        """MATCH (n:P) WITH n ORDER BY vector.similarity.cosine(n.v, $q) DESC LIMIT 1
           RETURN [n.id, vector.similarity.euclidean(n.v, $q)] AS x""",
        [["a", 1.0]],
    ),
    (
        "MATCH (a:R), (b) WHERE elementId(b) = elementId(a) AND id(b) = id(a) RETURN b.id AS x",
        ["c"],
    ),
    ("RETURN [timestamp() > 0, round(1.255, 1), size(randomUUID())] AS x", [[True, 1.3, 36]]),
]


@pytest.mark.parametrize(("script", "expected"), FORMS, ids=range(len(FORMS)))
def test_form(module_db, request, script, expected):
    graph = Graph(module_db, f"g{request.node.callspec.id}").create()
    *before, query = script.split(";")
    graph.run(";".join([SETUP, *before]), **PARAMETERS)
    assert [row["x"] for row in graph(query + "\n;", **PARAMETERS)] == expected


def test_an_unaliased_column_is_named_by_its_text(cypher):
    assert cypher("WITH 1 AS `a b` RETURN `a b`, ( `a b`+1 ), COUNT( * )") == [
        {"a b": 1, "( `a b`+1 )": 2, "COUNT( * )": 1}
    ]
