"""What of the differential test needs no Neo4j. "make differential" is the rest."""

import pytest

from differential.engines import TendrilEngine
from differential.queries import generate
from differential.recorded import read_cases
from tck.session import Session


@pytest.fixture
def engine(db):
    return TendrilEngine(Session(db, "g"))


def test_outcomes_recorded_from_neo4j(engine):
    cases = read_cases()
    assert cases
    wrong = [
        (query.text, expected, found)
        for graph, query, expected in cases
        if (found := engine.outcome(graph, query)) != expected
    ]
    assert wrong == []


def test_the_optimizer_changes_no_outcome(engine, connect):
    plain = TendrilEngine(Session(connect(), "plain"))
    plain.session.connection.execute("SET tendril.optimizer = off")
    answered = 0
    for graph, query in generate(seed=7, count=300):
        if not query.text.startswith("RETURN"):
            outcome = engine.outcome(graph, query)
            assert outcome == plain.outcome(graph, query), f"{graph}\n{query.text}"
            answered += bool(outcome.rows)
    assert answered > 300
