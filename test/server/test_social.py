"""The social network loads through the loaders, and its queries give the right rows."""

import pytest

from harness import Graph
from social.files import read_folder
from social.load import copy_tables, index_tables, load_graph
from social.queries import extra_queries, standard_queries


@pytest.fixture(scope="module")
def social(shared, module_db):
    files = read_folder(shared / "data/social")
    copy_tables(module_db, files)
    index_tables(module_db, files)
    module_db.execute("ANALYZE")
    graph = Graph(module_db, "social").create()
    assert load_graph(graph, files) == 327_588 + 1_477_965
    return graph


def test_graph_is_whole(social):
    assert social.value("MATCH (n) RETURN count(*)") == 327_588
    assert social.value("MATCH (m:Message) RETURN count(*)") == 151_043 + 135_701
    assert social.value("MATCH ()-[r]->() RETURN count(*)") == 1_477_965
    assert social.value("MATCH (p:Person {id: 933}) RETURN p.language") == ["si", "en"]
    assert social.verify() == []


def test_graph_fits_in_300_megabytes(social):
    ((size,),) = social.connection.execute("SELECT size FROM tendril.graphs WHERE name = 'social'")
    assert size <= 300_000_000


@pytest.mark.parametrize("query", standard_queries(), ids=lambda query: query.name)
def test_expected_rows(social, query):
    for parameters, rows in zip(query.parameters, query.expected, strict=True):
        assert social.rows(query.cypher, len(query.columns), **parameters) == rows


@pytest.mark.parametrize("query", extra_queries(), ids=lambda query: query.name)
def test_agrees_with_sql(social, query):
    expected = [
        [list(row) for row in social.connection.execute(query.sql, parameters)]
        for parameters in query.parameters
    ]
    assert any(expected)
    assert [
        social.rows(query.cypher, len(query.columns), **p) for p in query.parameters
    ] == expected
