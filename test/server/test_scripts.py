"""Public Cypher scripts that were written for Neo4j load unchanged."""

import re
from collections import Counter

import psycopg
import pytest


def label_counts(cypher):
    return dict(cypher.rows("MATCH (n) UNWIND labels(n) AS label RETURN label, count(*)", 2))


def type_counts(cypher):
    return dict(cypher.rows("MATCH ()-[r]->() RETURN type(r), count(*)", 2))


def test_movies(shared, cypher):
    script = (shared / "data/movies/movies.cypher").read_text()
    cypher.run(script)

    assert label_counts(cypher) == {"Movie": 38, "Person": 133}
    assert type_counts(cypher) == Counter(re.findall(r"-\[:(\w+)", script))
    assert cypher.rows(
        "MATCH (:Person {name: 'Keanu Reeves'})-[r:ACTED_IN]->(m {title: 'The Matrix'})"
        "<-[:DIRECTED]-(d) RETURN r.roles, m.released, d.name ORDER BY d.name",
        3,
    ) == [[["Neo"], 1999, "Lana Wachowski"], [["Neo"], 1999, "Lilly Wachowski"]]
    with pytest.raises(psycopg.errors.UniqueViolation):
        cypher("CREATE (:Movie {title: 'The Matrix'})")
    assert cypher.verify() == []


def test_air_routes_in_one_statement(shared, cypher):
    script = (shared / "data/air-routes/air-routes.cypher").read_text()
    cypher.run(script)

    assert label_counts(cypher) == {"Airport": 3504, "Continent": 7, "Country": 237, "Version": 1}
    assert type_counts(cypher) == {"CONTAINS": 7008, "ROUTE": 50637}
    routes = re.findall(r"\(a(\d+)\)-\[:ROUTE \{id: '\d+', dist: (\d+)\}\]->\(a(\d+)\)", script)
    loaded = cypher.rows("MATCH (a)-[r:ROUTE]->(b) RETURN a.id, toString(r.dist), b.id", 3)
    assert sorted(map(tuple, loaded)) == sorted(routes)
    assert cypher.verify() == []
