"""search.hybrid against reciprocal rank fusion computed here."""

import random
from collections import Counter

import psycopg
import pytest

from harness import Graph

VECTOR = [0.3, 0.6]
TEXT = "red: fox?"


@pytest.fixture(scope="module")
def notes(module_db):
    graph = Graph(module_db).create()
    generator = random.Random(3)
    words = ["red", "fox", "blue", "whale", "grey", "owl"]
    rows = [
        {
            "k": k,
            "shelf": k % 10,
            "body": " ".join(generator.choices(words, k=generator.randint(1, 9))),
            "v": [generator.random(), generator.random()],
        }
        for k in range(80)
    ]
    graph.run(
        """
        CREATE (:Memo {k: -1, body: 'red fox'});
        UNWIND $rows AS row CREATE (n:Note) SET n = row;
        CREATE FULLTEXT INDEX words FOR (n:Note|Memo) ON EACH [n.body];
        CREATE VECTOR INDEX FOR (n:Note) ON n.v
        OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}
        """,
        rows=rows,
    )
    return graph


def fused(graph, k, options, keeps=lambda _: True):
    sums = Counter()
    for call, weight in [
        ("text.search('Note', 'body', $t)", options.get("textWeight", 1)),
        ("vector.knn('Note', $v, 80)", options.get("vectorWeight", 1)),
    ]:
        ranking = graph.value(f"CALL {call} YIELD node RETURN collect(node.k)", t=TEXT, v=VECTOR)
        kept = list(filter(keeps, ranking))[: options.get("candidates")] if weight else []
        for rank, key in enumerate(kept, 1):
            sums[key] += weight / (options.get("rankConstant", 60) + rank)
    best = sorted(sums.items(), key=lambda item: (-item[1], item[0]))[:k]
    return [[key, pytest.approx(score)] for key, score in best]


def hybrid(graph, k, options, before=""):
    query = f"""
        {before} CALL search.hybrid('Note', $t, $v, $k, {options if before else "$options"})
        YIELD node, score RETURN node.k, score
    """
    return graph.rows(query, 2, t=TEXT, v=VECTOR, k=k, options=options)


@pytest.mark.parametrize(
    ("k", "options"),
    [
        (10, {}),
        (0, {}),
        (500, {}),
        (10, {"textWeight": 3, "vectorWeight": 0.5, "rankConstant": 1}),
        (70, {"vectorWeight": 0}),
        (5, {"candidates": 6, "textIndex": "words"}),
    ],
)
def test_fusion(notes, k, options):
    assert hybrid(notes, k, options) == fused(notes, k, options)


def test_filters_apply_before_ranking(notes):
    expected = fused(notes, 8, {}, lambda key: key % 10 == 3)
    assert len(expected) == 8
    assert hybrid(notes, 8, {"filter": {"shelf": 3}}) == expected
    matched = "MATCH (n) WHERE n.shelf = 3 OR n:Memo WITH collect(n) AS nodes"
    assert hybrid(notes, 8, "{filter: nodes}", matched) == expected
    assert hybrid(notes, 8, {"filter": {"shelf": 3, "k": 4}}) == []
    assert hybrid(notes, 8, {"filter": []}) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"textWeight": -1}, "not negative"),
        ({"filter": "n.k > 1"}, 'option "filter" must be'),
        ({"filter": [1]}, "must hold only nodes"),
        ({"vectorIndex": "words"}, 'has no vector index "words"'),
        ({"weight": 1}, "unrecognized option"),
    ],
)
def test_errors(notes, options, message):
    with pytest.raises(psycopg.Error, match=message):
        hybrid(notes, 1, options)
