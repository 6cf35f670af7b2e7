"""Starts a private cluster, loads WordNet, answers a few questions and opens psql."""

import sys

from harness.cluster import Cluster, exit_on_termination

from .load import GRAPH, load
from .tour import QUESTIONS, ask

_INVITATION = """
The cluster lasts until you leave psql with \\q. Try:

    SELECT * FROM cypher($$ MATCH (n:Synset {name: 'tendril'})-[r]-(m) RETURN type(r), m.name $$);
"""


def main() -> None:
    exit_on_termination()
    with Cluster({"shared_buffers": "512MB", "tendril.graph": GRAPH}) as cluster:
        print(f"Started a private PostgreSQL cluster in {cluster.directory}")
        with cluster.create_database("demo") as db:
            embedder = load(db)
            for question in QUESTIONS:
                ask(db, embedder, question)
        if sys.stdin.isatty() and sys.stdout.isatty():
            print(_INVITATION)
            cluster.run_attached("psql", database="demo")
    print("\nThe cluster is stopped and removed.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
