"""Loads WordNet into the graph "wordnet", and its word counts into an ordinary table."""

import contextlib
import time
from collections.abc import Iterator

from psycopg import sql

from harness import Connection, Graph

from . import wordnet
from .embedding import DIMENSIONS, Embedder

GRAPH = "wordnet"

_SCHEMA = """
CREATE INDEX FOR (n:Synset) ON (n.name);
CREATE VECTOR INDEX glosses FOR (n:Synset) ON n.embedding OPTIONS {indexConfig: {
  `vector.dimensions`: $dimensions, `vector.similarity_function`: 'cosine'
}}
"""


@contextlib.contextmanager
def step(description: str) -> Iterator[None]:
    print(f"{description} ...", end=" ", flush=True)
    start = time.perf_counter()
    yield
    print(f"{time.perf_counter() - start:.1f} s")


def _load_synsets(db: Connection, synsets: list[wordnet.Synset], embedder: Embedder) -> None:
    db.execute(
        "CREATE TEMP TABLE synsets"
        " (key text, name text, pos text, words text[], gloss text, embedding real[])"
    )
    with db.cursor().copy("COPY synsets FROM STDIN (FORMAT binary)") as copy:
        copy.set_types(["text", "text", "text", "text[]", "text", "real[]"])
        for synset, vector in zip(synsets, embedder.vectors, strict=True):
            text = (synset.key, synset.words[0], synset.part_of_speech, synset.words, synset.gloss)
            copy.write_row((*text, vector.tolist()))
    db.execute("SELECT tendril.load_nodes(%s, '{Synset}', 'TABLE synsets', key => 'key')", [GRAPH])
    db.execute("DROP TABLE synsets")


def _load_pointers(db: Connection, synsets: list[wordnet.Synset]) -> None:
    db.execute("CREATE TEMP TABLE pointers (source text, type text, target text)")
    with db.cursor().copy("COPY pointers FROM STDIN") as copy:
        for synset in synsets:
            for pointer in synset.pointers:
                copy.write_row((synset.key, *pointer))
    for (name,) in db.execute("SELECT DISTINCT type FROM pointers ORDER BY 1").fetchall():
        query = sql.SQL("SELECT source, target FROM pointers WHERE type = {}").format(name)
        db.execute(
            "SELECT tendril.load_relationships(%s, %s, %s, 'Synset', 'key', 'Synset', 'key')",
            [GRAPH, name, query.as_string()],
        )
    db.execute("DROP TABLE pointers")


def _load_word_counts(db: Connection) -> None:
    db.execute("CREATE TABLE word_counts (word text PRIMARY KEY, occurrences integer NOT NULL)")
    with db.cursor().copy("COPY word_counts FROM STDIN") as copy:
        for row in wordnet.read_word_counts().items():
            copy.write_row(row)
    db.execute("ANALYZE word_counts")


def load(db: Connection) -> Embedder:
    """Returns the embedder that made the vectors."""
    with step("Reading WordNet and computing a vector from each gloss"):
        synsets = wordnet.read_synsets()
        embedder = Embedder([" ".join([*synset.words, synset.gloss]) for synset in synsets])
    graph = Graph(db, GRAPH).create()
    with step(f"Loading {len(synsets):,} synsets as nodes"):
        _load_synsets(db, synsets, embedder)
    with step(f"Loading {sum(len(synset.pointers) for synset in synsets):,} relationships"):
        _load_pointers(db, synsets)
    with step("Building a property index and a vector index"):
        db.execute("SET maintenance_work_mem = '512MB'")
        graph.run(_SCHEMA, dimensions=DIMENSIONS)
    _load_word_counts(db)
    return embedder
