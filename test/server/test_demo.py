"""The demo's answers, and vector search on its WordNet graph."""

import numpy as np
import pytest

from demo import tour, wordnet
from demo.load import GRAPH, load
from harness import Graph

SEEDED_TRAVERSAL = """
    CALL vector.knn('Synset', $v, 10) YIELD node AS n MATCH (n)-[r]->(m)
    RETURN n.key AS source, type(r) AS type, m.key AS target
"""


@pytest.fixture(scope="module")
def embedder(module_db):
    return load(module_db)


@pytest.fixture(scope="module")
def graph(module_db, embedder):
    return Graph(module_db, GRAPH)


@pytest.fixture(scope="module")
def synsets():
    return wordnet.read_synsets()


def test_graph_is_whole(graph, synsets):
    assert graph.value("MATCH (n:Synset) RETURN count(*)") == 117_659
    pointers = sum(len(synset.pointers) for synset in synsets)
    assert graph.value("MATCH ()-[r]->() RETURN count(*)") == pointers
    assert graph.verify() == []


def test_tour(module_db, embedder, capsys):
    def ask(question):
        return tour.ask(module_db, embedder, question)

    assert ("pedal", "lever") in ask(tour.PATTERN)
    paths = ask(tour.PATH)
    assert {(*names[:3], names[-1]) for _, names in paths} == {
        ("espresso", "coffee", "beverage", "entity")
    }
    assert all(steps == len(names) - 1 for steps, names in paths)
    assert (
        "cello"
        in {near: kinds for near, _, kinds in ask(tour.NEAREST)}["bowed stringed instrument"]
    )
    assert "horse" in dict(ask(tour.JOIN))
    assert capsys.readouterr().out.count(" ms again)") == 4


def test_knn_seeds_a_traversal_through_the_index(graph, embedder, synsets):
    vector = embedder.embed("a large wild cat of Africa")
    assert "glosses" in graph.explain(SEEDED_TRAVERSAL, v=vector)
    seeds = nearest(graph, vector)
    expected = [[s.key, *pointer] for s in synsets if s.key in seeds for pointer in s.pointers]
    assert len(expected) >= 10
    assert sorted(graph.rows(SEEDED_TRAVERSAL, 3, v=vector)) == sorted(expected)


def test_knn_recall(graph, embedder, synsets):
    # Only the gloss, so that no query is itself in the index.
    queries = [embedder.embed(synset.gloss) for synset in synsets[::600]]
    found = 0
    for vector in queries:
        exact = np.argpartition(embedder.vectors @ np.array(vector, np.float32), -10)[-10:]
        found += len(nearest(graph, vector) & {synsets[position].key for position in exact})
    recall = found / (10 * len(queries))
    print(f"recall {recall:.3f}")
    assert recall >= 0.95


def nearest(graph, vector):
    query = "CALL vector.knn('Synset', $v, 10) YIELD node RETURN collect(node.key)"
    return set(graph.value(query, v=vector))
