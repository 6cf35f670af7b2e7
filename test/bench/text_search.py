"""Top-10 searches of WordNet's glosses, beside ts_rank over a GIN index on a stored tsvector."""

import random
import statistics
from collections.abc import Sequence

from demo.wordnet import read_synsets
from harness import Cluster, Connection, Graph

from .options import Options
from .timing import Table, check, timed

_QUERIES = 200
_INSERTS = 1000
_TENDRIL = """
    SELECT * FROM cypher('g', $$
        CALL text.search('Gloss', 'text', $q) YIELD node, score
        RETURN node.id, score ORDER BY score DESC LIMIT 10
    $$, 'q', %s::text) AS (id int, score float8)
"""
# OFFSET keeps a generic plan from parsing the query again for each row.
_SQL = """
    SELECT id, ts_rank(terms, q) AS score
    FROM glosses, (SELECT to_tsquery('english', %s) AS q OFFSET 0) parsed
    WHERE terms @@ q ORDER BY score DESC LIMIT 10
"""
# The number of words, and what joins them in Tendril and in SQL.
_KINDS = {
    "one word": (1, " ", " | "),
    "any of two words": (2, " ", " | "),
    "any of four words": (4, " ", " | "),
    "any of eight words": (8, " ", " | "),
    "both of two words": (2, " AND ", " & "),
}


def _median_ms(db: Connection, statement: str, texts: Sequence[str], seconds: float) -> float:
    cursor = db.cursor()

    def search(text: str) -> object:
        return cursor.execute(statement, [text], prepare=True).fetchall()

    times: list[list[float]] = [[] for _ in texts]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for text, its_times in zip(texts, times, strict=True):
            its_times.append(timed(search, text)[1])
    return 1000 * statistics.median(statistics.median(its_times) for its_times in times)


def _load(db: Connection, glosses: list[str]) -> None:
    graph = Graph(db).create()
    db.execute("CREATE TABLE source (id int, text text)")
    with db.cursor().copy("COPY source FROM STDIN") as copy:
        for row in enumerate(glosses):
            copy.write_row(row)
    db.execute("SELECT tendril.load_nodes('g', '{Gloss}', 'TABLE source')")
    ours = """
        CREATE FULLTEXT INDEX words FOR (n:Gloss) ON EACH [n.text]
        OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}}
    """
    theirs = """
        CREATE TABLE glosses AS SELECT *, to_tsvector('english', text) AS terms FROM source;
        CREATE INDEX terms ON glosses USING gin (terms)
    """
    for name, index, seconds in [
        ("Tendril", "g.words", timed(graph, ours)[1]),
        ("SQL, with its tsvector column", "terms", timed(db.execute, theirs)[1]),
    ]:
        ((size,),) = db.execute("SELECT pg_relation_size(%s)", [index])
        print(f"{name}: built in {seconds:.1f} s, index of {size / 2**20:.1f} MB.")
    db.execute("VACUUM ANALYZE")
    # Starting workers would take SQL longer than these queries do.
    db.execute("SET max_parallel_workers_per_gather = 0")


def _word_lists(db: Connection, glosses: list[str]) -> list[list[str]]:
    """The words of some glosses, without stop words, in random order."""
    generator = random.Random(1)
    lists: list[list[str]] = []
    kept = "SELECT w FROM unnest(%s::text[]) w WHERE ts_lexize('english_stem', w) <> '{}'"
    while len(lists) < _QUERIES:
        all_words = sorted(set(filter(str.isalpha, generator.choice(glosses).lower().split())))
        words = [word for (word,) in db.execute(kept, [all_words])]
        if len(words) >= 8:
            lists.append(generator.sample(words, 8))
    return lists


def glosses(options: Options) -> None:
    """Full-text search"""
    texts = [synset.gloss for synset in read_synsets()]
    with Cluster(options.settings()) as cluster, cluster.create_database("text") as db:
        print(f"{len(texts):,} glosses. A query is words from one of them.\n")
        _load(db, texts)
        word_lists = _word_lists(db, texts)
        table = Table("Top 10, median of 200 queries", "ms", ["sql"])
        for name, (count, our_joint, their_joint) in _KINDS.items():
            ours = [our_joint.join(words[:count]) for words in word_lists]
            theirs = [their_joint.join(words[:count]) for words in word_lists]
            # The two rank and split words differently, but each must find the words' own gloss.
            check(name, [text for text in ours if not db.execute(_TENDRIL, [text]).rowcount], [])
            times = {
                "tendril": _median_ms(db, _TENDRIL, ours, options.seconds),
                "sql": _median_ms(db, _SQL, theirs, options.seconds),
            }
            table.add(name, times, "top 10")
        table.add_geometric_means()

        db.execute("SET synchronous_commit = off")
        graph = Graph(db)
        create = "CREATE (:Gloss {text: $text})"
        seconds = timed(lambda: [graph(create, text=text) for text in texts[:_INSERTS]])[1]
        print(f"\nSingle inserts, with synchronous_commit off: {_INSERTS / seconds:,.0f} a second.")
