"""Retrieval for a language model: find passages by meaning and words, then walk to their context.

    pip install './contrib/python[embedding]'
    python contrib/examples/retrieval.py 'why do customers get logged out?'

It connects by the PG* variables to a database that has the extension, and leaves nothing in it.
"""

import sys
from typing import Any

import psycopg
from psycopg.types.json import Jsonb

from tendril.backend.sentence_model import SentenceModel

# The ONNX form of sentence-transformers/all-MiniLM-L6-v2, which needs no PyTorch.
MODEL = "Xenova/all-MiniLM-L6-v2"

REPORTS = {
    "Sessions expired early, so that people had to sign in again and again.": "login",
    "Cards were charged twice when a timeout made the client repeat its request.": "payments",
    "Pictures of products took half a minute to appear.": "catalogue",
    "Keys were evicted at random once memory ran out.": "cache",
    "Confirmations of orders ended up in spam folders.": "mail",
}
NEEDS = [
    ("login", "cache"),
    ("catalogue", "cache"),
    ("cache", "network"),
    ("payments", "ledger"),
    ("mail", "network"),
]

SCHEMA = [
    "CREATE CONSTRAINT FOR (s:Service) REQUIRE s.name IS UNIQUE",
    "CREATE VECTOR INDEX FOR (r:Report) ON r.embedding",
    "CREATE FULLTEXT INDEX FOR (r:Report) ON EACH [r.text]",
]
ADD_REPORT = """
MERGE (s:Service {name: $service})
CREATE (:Report {text: $text, embedding: $embedding})-[:ABOUT]->(s)
"""
ADD_NEED = """
MERGE (a:Service {name: $user}) MERGE (b:Service {name: $used}) CREATE (a)-[:NEEDS]->(b)
"""
RETRIEVE = """
CALL search.hybrid('Report', $question, $embedding, 1) YIELD node AS report
MATCH (report)-[:ABOUT]->(service)
RETURN report.text AS text, service.name AS service, COLLECT {
  MATCH (service)-[:NEEDS*1..3]->(below)<-[:ABOUT]-(related)
  RETURN below.name + ': ' + related.text
} AS context
"""


def main(question: str) -> None:
    model = SentenceModel(MODEL)
    with psycopg.connect() as db, db.transaction(force_rollback=True):

        def cypher(query: str, **parameters: Any) -> list[dict[str, Any]]:
            run = "SELECT * FROM cypher_json('retrieval', %s, %s)"
            return [row for (row,) in db.execute(run, [query, Jsonb(parameters)])]

        db.execute("SELECT tendril.create_graph('retrieval')")
        for command in SCHEMA:
            cypher(command)
        for text, service in REPORTS.items():
            cypher(ADD_REPORT, service=service, text=text, embedding=model.embed(text))
        for user, used in NEEDS:
            cypher(ADD_NEED, user=user, used=used)

        for row in cypher(RETRIEVE, question=question, embedding=model.embed(question)):
            print(f"{row['service']}: {row['text']}")
            for line in row["context"]:
                print(f"  which needs {line}")


if __name__ == "__main__":
    main(" ".join(sys.argv[1:]) or "why do customers get logged out?")
