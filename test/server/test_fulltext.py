"""Full-text search: its syntax, its analyzers, and its scores against BM25 computed here."""

import math
import random
from collections import Counter

import psycopg
import pytest

from harness import Graph

QUERY = "CALL db.index.fulltext.queryNodes($index, $q) YIELD node, score RETURN node.k, score"
SEARCH = "CALL text.search('Doc', 'body', $q) YIELD node, score RETURN node.k, score"
DOCS = [
    {"title": "The quick fox", "body": "A quick brown fox jumps over the lazy dog"},
    {"title": "Lazy days", "body": "The dog is lazy, the brown dog is not quick"},
    {"title": "Running", "body": "She runs to example.org at 3.14 m/s; don't wait"},
    {"title": "Notes", "body": ["state-of-the-art design", "fox hunt"], "group": "a-1"},
    {"title": "Ünïcödé", "body": "ÉCOLE naïve 北京大学 (1+1):2", "group": "a-2"},
    {"title": 7, "body": "to be or not to be"},
    {"body": "   "},
]


def create_index(graph, name="words", target="(n:Doc) ON EACH [n.body]", **settings):
    config = {f"fulltext.{key.replace('_', '.')}": value for key, value in settings.items()}
    graph(f"CREATE FULLTEXT INDEX {name} FOR {target} OPTIONS {{indexConfig: $c}}", c=config)


def load(graph, docs):
    rows = [{"k": k, **doc} for k, doc in enumerate(docs)]
    graph("UNWIND $rows AS row CREATE (n:Doc) SET n = row", rows=rows)


def found(graph, text, query=QUERY, index="words"):
    return sorted(k for k, _ in graph.rows(query, 2, q=text, index=index))


@pytest.fixture(scope="module")
def docs(module_db):
    graph = Graph(module_db).create()
    create_index(graph, target="(n:Doc) ON EACH [n.title, n.body, n.group]")
    load(graph, DOCS)
    return graph


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FOX", [0, 3]),
        ("fox days", [0, 1, 3]),
        ("fox AND dog", [0]),
        ("fox && dog", [0]),
        ("fox OR dog", [0, 1, 3]),
        ("fox NOT dog", [3]),
        ("fox AND NOT dog", [3]),
        ("fox -dog", [3]),
        ("+fox dog", [0, 3]),
        ("NOT dog", []),
        ("* -dog", [2, 3, 4, 5]),
        ("(hunt OR jumps) AND fox", [0, 3]),
        ("brown AND (days OR (fox NOT quick))", [1]),
        ("title:lazy", [1]),
        ("title:(fox running) body:hunt", [0, 2, 3]),
        ("missing:fox", []),
        ('group:"a-1" AND (fox)', [3]),
        ("group:*", [3, 4]),
        ("*:*", [0, 1, 2, 3, 4, 5]),
        ('"brown fox"', [0]),
        ('"fox brown"', []),
        ('"fox brown"~2', [0]),
        ('"quick fox"', [0]),
        ('body:"quick fox"', []),
        ('body:"quick fox"~1', [0]),
        ('dog NOT "lazy dog"', [1]),
        ('"design fox"~5', []),
        ('"to be or not to be"', [5]),
        ('"fox fox"~9', []),
        ('"dog dog"~9', [1]),
        ("jumping", []),
        ("jum*", [0]),
        ("Ru*", [2]),
        ("*azy", [0, 1]),
        ("d?g", [0, 1]),
        ("?cole", [4]),
        ("q*c*k", [0, 1]),
        (r"jum\*", []),
        ("quikc~1", [0, 1]),
        ("qiukc~1", []),
        ("qiukc~", [0, 1]),
        ("ecole~1 AND naive~0.7", [4]),
        ("example.org", [2]),
        ("example", []),
        ("3.14 AND don’t", [2]),
        ("state-of-the-art", [0, 1, 3]),
        ("e\u0301cole", [4]),
        ("京", [4]),
        (r"\(1\+1\)\:2", [3, 4]),
        (r"fox \-dog", [0, 1, 3]),
        ("7", []),
        ("", []),
    ],
)
def test_syntax(docs, text, expected):
    assert found(docs, text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("note: hunt", [3]),
        ("http://example.org", [2]),
        ("hunt?", [3]),
        ('the "brown', [0, 1]),
        ("jumping dogs", [0, 1]),
        ('"jumping"', []),
        ("to be", [2, 5]),
        ("(hunt", [3]),
        ("hunt) jumps", [0, 3]),
        ("hunt - jumps -- wait!", [0, 2, 3]),
        ("*hunt*", [3]),
        ("AND hunt OR", [3]),
        ("hunt\\", [3]),
        ("days", []),
        ("title:days", [1]),
        ('"lazy dog" hun*', [0, 3]),
        ("(" * 5000 + "hunt" + ")" * 5000, [3]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_prose(docs, text, expected):
    assert found(docs, text, SEARCH) == expected


def test_no_text_is_malformed(docs):
    pieces = [*"\"()[]{}:+-!*?~^\\/&|'é京 ", " ", "fox", "title", " AND ", " NOT ", "2", "1e999"]
    generator = random.Random(1)
    texts = ["".join(generator.choices(pieces, k=generator.randrange(12))) for _ in range(3000)]
    for call in ("text.search('Doc', 'body', q)", "db.index.fulltext.queryNodes('words', q)"):
        query = f"UNWIND $texts AS q CALL {call} YIELD score RETURN min(score), max(score)"
        ((least, most),) = docs.rows(query, 2, texts=texts)
        assert 0 <= least < most < 1e30


@pytest.mark.parametrize(
    ("analyzer", "body", "finds", "misses"),
    [
        ("english", "The dog's running in parks", ["run", "DOGS", "running*"], ["the", "s"]),
        ("english", "angle of attack", ['"angles at attack"', "atack~"], ['"angle attack"']),
        ("german", "Die Häuser", ["haus"], ["die"]),
        ("french", "l'avion des chevaux", ["avion", "cheval"], ["des"]),
        ("russian", "Новые КНИГИ", ["книга"], ["новость"]),
        ("standard-no-stop-words", "The runs", ["the"], ["run"]),
        ("standard", "The runs", ["runs"], ["the", "run"]),
        ("standard-folding", "Crème", ["creme", "CRÈ*"], ["cream"]),
        ("cjk", "北京大学 abc", ["北京", '"京大学"', "ＡＢＣ"], ["北大", '"大学北京"']),
        ("simple", "ab12cd", ["cd"], ["12"]),
        ("whitespace", "Ab-c d", ["Ab-c"], ["ab-c", "c"]),
        ("keyword", "New York", ['"New York"', "New*"], ["York"]),
        ("keyword", "é" * 9000 + "a", ["é" * 9000 + "a"], ["é" * 9000 + "b"]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_analyzers(module_db, analyzer, body, finds, misses):
    with module_db.transaction(force_rollback=True):
        graph = Graph(module_db, "analyzed").create()
        create_index(graph, analyzer=analyzer)
        load(graph, [{"body": body}])
        assert [text for text in finds + misses if found(graph, text)] == finds


def test_every_listed_analyzer_works(docs):
    each = """
        CALL db.index.fulltext.listAvailableAnalyzers() YIELD analyzer
        CALL db.index.fulltext.queryNodes('words', 'fox', {analyzer: analyzer}) YIELD node
        RETURN count(DISTINCT analyzer)
    """
    assert docs.value(each) == len(docs("CALL db.index.fulltext.listAvailableAnalyzers()")) > 30


def bm25(texts, phrases, k1, b):
    def occurrences(words, phrase):
        return sum(words[i : i + len(phrase)] == phrase for i in range(len(words)))

    def rounded(length):
        dropped = max((length - 24).bit_length() - 4, 0) if length > 24 else 0
        return 24 + (length - 24 >> dropped << dropped)

    holders = Counter(word for words in texts for word in set(words))
    mean = sum(map(len, texts)) / len(texts)
    scores = Counter()
    for phrase in phrases:
        idf = sum(
            math.log(1 + (len(texts) - holders[w] + 0.5) / (holders[w] + 0.5)) for w in phrase
        )
        for k, words in enumerate(texts):
            if count := occurrences(words, phrase):
                scores[k] += idf * count / (count + k1 * (1 - b + b * rounded(len(words)) / mean))
    return scores


@pytest.mark.parametrize(("k1", "b", "index_first"), [(1.2, 0.75, False), (2, 0.1, True)])
def test_scores_are_bm25(cypher, k1, b, index_first):
    generator = random.Random(2)
    vocabulary = [f"w{i}" for i in range(300)]
    weights = [1 / (i + 1) for i in range(300)]
    texts = [
        generator.choices(vocabulary, weights, k=generator.randint(1, 150)) for _ in range(300)
    ]
    texts += [["w1"]] * 3000  # more than fit beside their key
    steps = [
        lambda: load(cypher, [{"body": " ".join(words)} for words in texts]),
        lambda: create_index(cypher, bm25_k1=k1, bm25_b=b),
    ]
    for step in reversed(steps) if index_first else steps:
        step()
    for phrases in ([["w1"]], [["w0"], ["w7"], ["w299"]], [["w0", "w0"]], [["w2", "w0"], ["w9"]]):
        text = " ".join(f'"{" ".join(phrase)}"' for phrase in phrases)
        rows = cypher.rows(SEARCH, 2, q=text)
        assert dict(rows) == pytest.approx(dict(bm25(texts, phrases, k1, b)))
        assert rows == sorted(rows, key=lambda row: (-row[1], row[0]))
    plain, boosted = (dict(cypher.rows(SEARCH, 2, q=text)) for text in ("w5", "w5^2.5"))
    assert boosted == pytest.approx({k: 2.5 * score for k, score in plain.items()})
    # Each of these is one edit from "w1x", and they lie on many pages.
    near = {"w1", *(f"w1{digit}" for digit in range(10))}
    assert found(cypher, "w1x~1") == [k for k, words in enumerate(texts) if near & set(words)]
    assert cypher.verify() == []


def test_limits_change_no_answer(cypher):
    create_index(cypher)
    load(cypher, [{"body": "x " + "y " * (k % 7)} for k in range(200)])
    cypher("MATCH (n:Doc) WHERE n.k % 7 = 0 AND n.k > 20 DELETE n")
    rows = cypher.rows(SEARCH, 2, q="x")
    for tail, expected in [
        ("LIMIT 10", rows[:10]),
        ("SKIP $n LIMIT 40", rows[5:45]),
        ("LIMIT 0", []),
        ("ORDER BY score DESC, node.k DESC LIMIT $n", sorted(rows, key=lambda r: r[::-1])[:-6:-1]),
        ("ORDER BY score, node.k LIMIT 3", sorted(rows, key=lambda r: r[::-1])[:3]),
    ]:
        assert cypher.rows(f"{SEARCH} {tail}", 2, q="x", n=5) == expected
    filtered = SEARCH.replace("RETURN", "WHERE node.k > 190 RETURN") + " LIMIT 4"
    assert cypher.rows(filtered, 2, q="x") == [row for row in rows if row[0] > 190][:4]
    paged = QUERY.replace("$q", "$q, {skip: 2, limit: 4}")
    assert cypher.rows(paged, 2, index="words", q="x") == rows[2:6]
    assert cypher.rows(f"{paged} LIMIT 3", 2, index="words", q="x") == rows[2:5]
    plan = cypher.explain(f"{SEARCH} ORDER BY score DESC LIMIT 10", q="x")
    assert "$q, 10)" in plan
    assert "Index: words" in plan


def test_several_labels_and_types(cypher):
    cypher.run("""
        CREATE (a:Doc {k: 0, body: 'x'})-[:A {k: 5, note: 'x y'}]->(:Memo {k: 1, body: 'x'});
        CREATE FULLTEXT INDEX words FOR (n:Doc|Memo) ON EACH [n.body];
        CREATE FULLTEXT INDEX notes FOR ()-[r:A|B]-() ON EACH [r.note];
        CREATE (a:Doc:Memo {k: 2, body: 'x'})-[:B {k: 6, note: 'y'}]->(:Other {k: 3, body: 'x'}),
               (a)-[:C {k: 7, note: 'y'}]->(a)
    """)
    assert found(cypher, "x") == [0, 1, 2]
    assert found(cypher, "x", SEARCH) == [0, 2]
    links = """
        CALL db.index.fulltext.queryRelationships('notes', $q) YIELD relationship AS r
        RETURN r.k, type(r)
    """
    assert cypher.rows(links, 2, q='y "x y"') == [[5, "A"], [6, "B"]]
    cypher.run("MATCH (n:Other) SET n:Memo; MATCH (n {k: 0}) REMOVE n:Doc")
    assert found(cypher, "x") == [1, 2, 3]

    shown = cypher("SHOW FULLTEXT INDEXES YIELD *")
    assert [row["labelsOrTypes"] for row in shown] == [["A", "B"], ["Doc", "Memo"]]
    for row in shown:
        cypher.run(f"DROP INDEX {row['name']}; {row['createStatement']}")
    assert cypher("SHOW FULLTEXT INDEXES YIELD *") == shown
    assert cypher.verify() == []


def test_a_query_sees_its_own_writes_and_its_snapshot(cypher, connect):
    create_index(cypher)
    load(cypher, [{"body": "old"}, {"body": "old"}])
    reader = Graph(connect(autocommit=False))
    reader.connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
    assert found(reader, "old") == [0, 1]
    with cypher.connection.transaction(force_rollback=True):
        assert found(cypher, "new", f"CREATE (:Doc {{k: 9, body: 'new'}}) WITH * {SEARCH}") == [9]
    cypher.run("MATCH (n {k: 0}) SET n.body = 'new'; MATCH (n {k: 1}) DELETE n")
    cypher.connection.execute("VACUUM g.nodes")
    assert (found(cypher, "old"), found(cypher, "new")) == ([], [0])
    assert (found(reader, "old"), found(reader, "new")) == ([0, 1], [])


def test_an_index_newer_than_the_snapshot(cypher, connect):
    load(cypher, [{"body": "old words"}, {"body": "words"}])
    reader = Graph(connect(autocommit=False))
    reader.connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
    reader.connection.execute("SELECT")
    cypher("MATCH (n {k: 0}) SET n.body = 'new'")
    create_index(cypher)
    assert reader.value("SHOW INDEXES YIELD state") == "POPULATING"
    assert [found(reader, text) for text in ('"old words"', "wrods~", "new")] == [[0], [0, 1], []]


def test_serializable_searches_conflict_with_inserts(cypher, connect):
    create_index(cypher)
    first, second = (Graph(connect(autocommit=False)) for _ in range(2))
    for graph in (first, second):
        graph.connection.isolation_level = psycopg.IsolationLevel.SERIALIZABLE
        assert found(graph, "only") == []
    first("CREATE (:Doc {body: 'only'})")
    first.connection.commit()
    with pytest.raises(psycopg.errors.SerializationFailure):
        second("CREATE (:Doc {body: 'only'})")
        second.connection.commit()


def test_a_search_obeys_the_timeout_and_the_memory_cap(cypher):
    cypher("UNWIND range(1, 20000) AS k CREATE (:Doc {k: k, body: 'x'})")
    create_index(cypher, analyzer="simple")
    for setting, text, error in [
        ("statement_timeout = 100", "x " * 200_000, psycopg.errors.QueryCanceled),
        ("tendril.query_memory = '1MB'", "+x +x +x", psycopg.errors.OutOfMemory),
    ]:
        with pytest.raises(error), cypher.connection.transaction():
            cypher.connection.execute(f"SET LOCAL {setting}")
            found(cypher, text, f"{SEARCH} LIMIT 1")
    assert found(cypher, "x", f"{SEARCH} LIMIT 1") == [1]


def test_a_pending_list_is_never_overlooked(cypher):
    create_index(cypher)
    cypher.connection.execute("ALTER INDEX g.words SET (fastupdate = on)")
    assert cypher("SHOW INDEXES") == []
    load(cypher, [{"body": "waiting"}])
    cypher.connection.execute("ALTER INDEX g.words SET (fastupdate = off)")
    assert found(cypher, "waiting") == [0]
    assert "pending list" in cypher.verify()[0]
    cypher.connection.execute("VACUUM g.nodes")
    assert cypher.verify() == []


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("CALL text.search('Doc', 'k', 'x')", 'has no full-text index on "k"'),
        ("CALL text.search('Doc', 'body', null)", '"text" cannot be null'),
        ("CALL db.index.fulltext.queryNodes('none', 'x')", "does not exist"),
        ("CALL db.index.fulltext.queryRelationships('words', 'x')", "index on relationships"),
        ("CALL db.index.fulltext.queryNodes('words', 'x', {limit: -1})", "cannot be negative"),
        ("CALL db.index.fulltext.queryNodes('words', 'x', {limit: 'a'})", "must be INTEGER"),
        ("CALL db.index.fulltext.queryNodes('words', 'x', {top: 1})", "unrecognized option"),
        ("CREATE FULLTEXT INDEX FOR (n:A|A) ON EACH [n.a]", "named twice"),
        ("OPTIONS {indexConfig: {`fulltext.analyzer`: 'elvish'}}", '"elvish" does not exist'),
        ("OPTIONS {indexConfig: {`fulltext.bm25.b`: 1.5}}", "a number from 0 to 1"),
        ("OPTIONS {indexConfig: {speed: 1}}", "unrecognized index setting"),
    ],
)
def test_errors(docs, query, message):
    if query.startswith("OPTIONS"):
        query = f"CREATE FULLTEXT INDEX FOR (n:A) ON EACH [n.a] {query}"
    with pytest.raises(psycopg.Error, match=message):
        docs(query)
