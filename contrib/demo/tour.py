"""The demo's questions, each shown with its statement, its answer and its time."""

import textwrap
import time
from dataclasses import dataclass
from typing import Any

from harness import Connection

from .embedding import Embedder

_PHRASE = "a musical instrument with strings played with a bow"


@dataclass(frozen=True)
class Question:
    title: str
    statement: str
    phrase: str | None = None  # Its vector is the statement's parameter.


PATTERN = Question(
    "A pattern: the parts of a bicycle, and what each one is",
    """
    SELECT * FROM cypher('wordnet', $$
      MATCH (:Synset {name: 'bicycle'})<-[:PART_OF]-(part)-[:IS_A]->(kind)
      RETURN part.name, kind.name ORDER BY part.name, kind.name
    $$) AS (part text, kind text)
    """,
)
PATH = Question(
    "A variable-length path: from espresso up to the most general noun",
    """
    SELECT * FROM cypher('wordnet', $$
      MATCH path = (:Synset {name: 'espresso'})-[:IS_A*]->(:Synset {name: 'entity'})
      RETURN length(path) AS steps, [n IN nodes(path) | n.name] AS names ORDER BY steps, names
    $$) AS (steps bigint, names text[])
    """,
)
NEAREST = Question(
    f'A vector search that seeds a traversal: what is near "{_PHRASE}", and its kinds',
    """
    SELECT * FROM cypher('wordnet', $$
      CALL vector.knn('Synset', $v, 10) YIELD node, score
      MATCH (node)<-[:IS_A]-(kind)
      WITH node, score, kind ORDER BY kind.name
      RETURN node.name, round(score, 3) AS score, collect(kind.name)[..5] ORDER BY score DESC
    $$, 'v', %s::real[]) AS (near text, score float8, kinds text[])
    """,
    _PHRASE,
)
JOIN = Question(
    "A join with an SQL table: the mammals whose names are written most often",
    """
    SELECT word, occurrences
    FROM cypher('wordnet', $$
      MATCH (:Synset {name: 'mammal'})<-[:IS_A*]-(animal) RETURN DISTINCT animal.name
    $$) AS mammals (word text)
    JOIN word_counts USING (word)
    ORDER BY occurrences DESC, word LIMIT 8
    """,
)
QUESTIONS = [PATTERN, PATH, NEAREST, JOIN]


def _print_table(header: list[str], rows: list[tuple[Any, ...]]) -> None:
    cells = [
        [", ".join(cell) if isinstance(cell, list) else str(cell) for cell in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(header, *cells, strict=True)]
    rule = ["-" * min(width, 60) for width in widths]
    for line in [header, rule, *cells]:
        print("   ", "  ".join(map(str.ljust, line, widths)).rstrip())


def ask(db: Connection, embedder: Embedder, question: Question) -> list[tuple[Any, ...]]:
    parameters = [embedder.embed(question.phrase)] if question.phrase else None
    milliseconds = []
    for _ in range(2):
        start = time.perf_counter()
        cursor = db.execute(question.statement, parameters)
        rows = cursor.fetchall()
        milliseconds.append(1000 * (time.perf_counter() - start))
    statement = textwrap.dedent(question.statement).rstrip().replace("%s", "$1")
    print(f"\n{question.title}\n{textwrap.indent(statement, '    ')};\n")
    _print_table([column.name for column in cursor.description or []], rows)
    print(f"    ({len(rows)} rows in {milliseconds[0]:.1f} ms; {milliseconds[1]:.1f} ms again)")
    return rows
