"""LOAD CSV reads the server's files, for the roles that may."""

import itertools
import os
import re
from urllib.parse import quote

import psycopg
import pytest

from harness import REPOSITORY, Graph

_numbers = itertools.count()
ROWS = "LOAD CSV FROM $url AS row RETURN collect(row)"


@pytest.fixture
def cypher(module_db):
    return Graph(module_db, f"g{next(_numbers)}").create()


@pytest.fixture
def url(server):
    """Writes a file where the server's user can read it."""

    def write(content):
        path = server.directory / f"é 100% {next(_numbers)}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return f"file://{quote(str(path))}"

    return write


@pytest.fixture
def warnings(module_db):
    messages = []

    def note(notice):
        messages.append(notice.message_primary)

    module_db.add_notice_handler(note)
    yield messages
    module_db.remove_notice_handler(note)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_fields(cypher, url, encoding, end):
    # Long enough to cross several blocks.
    text = f'"a,""b""",,"",😀 c\\{end}{end}  {end}"x{end}y",{end}' * 2000 + "last"
    mark = "\ufeff" if "16" in encoding else ""
    query = "LOAD CSV FROM $url AS row RETURN row, count(*) AS n ORDER BY row"
    assert cypher.rows(query, 2, url=url((mark + text).encode(encoding))) == [
        [['a,"b"', None, "", "😀 c\\"], 2000],
        [["last"], 1],
        [[f"x{end}y", None], 2000],
    ]


def test_headers(cypher, url, warnings):
    query = "LOAD CSV WITH HEADERS FROM $url AS row FIELDTERMINATOR '§' RETURN collect(row)"
    assert cypher.value(query, url=url("a§b\n1§©\n2\n3§4§5\n6§7§8\n")) == [
        {"a": "1", "b": "©"},
        {"a": "2", "b": None},
        {"a": "3", "b": "4"},
        {"a": "6", "b": "7"},
    ]
    assert cypher.value(query, url=url("")) == []
    assert cypher.value(query, url=url("a;b\n")) == []
    assert cypher.value(query, url=url("a§a\n1§2")) == [{"a": "2"}]
    assert [message.partition(", ")[2] for message in warnings] == [
        "line 4: field 3 has no header, and is dropped",
        'line 1: the header is the one column "a;b"',
        "line 1: two columns have the same name",
    ]


def test_file_and_linenumber(cypher, url):
    urls = [url('a\n"1\n1"\n\n2\n'), url("a\n3\n")]
    load = "UNWIND $urls AS url LOAD CSV WITH HEADERS FROM url AS row"

    def rows(rest):
        return [list(row.values()) for row in cypher(f"{load} {rest}", urls=urls)]

    assert rows("WITH row ORDER BY row.a DESC RETURN linenumber()") == [[2], [5], [2]]
    assert rows("RETURN COLLECT { RETURN linenumber() }") == [[[2]], [[5]], [[2]]]
    assert rows("CALL () { CREATE (n {at: linenumber()}) RETURN n } RETURN sum(n.at)") == [[9]]
    assert rows("WITH count(*) AS n RETURN [n, file(), linenumber()]") == [[[3, None, None]]]
    assert [f"file://{quote(path)}" for (path,) in rows("RETURN DISTINCT file()")] == urls
    assert cypher.value("RETURN [file(), linenumber()]") == [None, None]
    assert list(cypher(f"{load} RETURN *", urls=urls)[0]) == ["row", "url"]


def test_its_words_are_not_reserved(cypher):
    query = "WITH 1 AS load, {from: 2} AS csv, 3 AS headers RETURN load + csv.from + headers"
    assert cypher.value(query) == 6


def test_the_example_in_the_docs(cypher, url):
    script = re.search(r"\$\$(.*)\$\$", (REPOSITORY / "docs/load-csv.md").read_text(), re.DOTALL)[1]
    cypher.run(re.sub("file://[^']*", url("id;name\n1;Tea\n2;Rice\n1;Chai\n"), script))
    query = "MATCH (p:Product) RETURN p.id, p.name, p.line ORDER BY p.id"
    assert cypher.rows(query, 3) == [[1, "Chai", 4], [2, "Rice", 3]]


def test_rows_stream_and_fields_are_counted(cypher, url):
    with cypher.connection.transaction(force_rollback=True):
        cypher.connection.execute("SET LOCAL tendril.query_memory = '1MB'")
        count = "LOAD CSV FROM $url AS row RETURN count(row)"
        assert cypher.value(count, url=url(("x" * 99 + "\n") * 50_000)) == 50_000
        with pytest.raises(psycopg.errors.OutOfMemory):
            cypher(count, url=url('"' + "x" * 5_000_000))


def test_files_are_closed_after_errors_and_limits(cypher, url):
    good, bad = url("1\n" * 5000), url('1\n"')

    def open_files():
        folder = f"/proc/{cypher.connection.info.backend_pid}/fd"
        query = "SELECT count(*) FROM pg_ls_dir(%s)"
        return cypher.connection.execute(query, [folder]).fetchall()[0][0]

    counts = []
    for _ in range(20):
        assert cypher("LOAD CSV FROM $url AS row RETURN row LIMIT 1", url=good) == [{"row": ["1"]}]
        with pytest.raises(psycopg.errors.BadCopyFileFormat):
            cypher(ROWS, url=bad)
        counts.append(open_files())
    assert counts[-1] <= counts[4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('a\n"b\nc', "line 2: a quoted field does not end"),
        ('a\n\n"b"c', "line 3: text follows the closing quote"),
        ("a\nJosé".encode("cp1252"), "line 2: the text is not valid UTF-8"),
        ("a\nb".encode("utf-16")[:-1], "line 2: the text is not valid UTF-16"),
        ("a\n\ud800b".encode("utf-16", "surrogatepass"), "line 2: the text is not valid UTF-16"),
        ("a".encode("utf-16-le"), "line 1: the text holds a zero byte"),
        (b"\x1f\x8b\x08", "the file is compressed"),
    ],
)
def test_malformed_files(cypher, url, content, message):
    with pytest.raises(psycopg.errors.BadCopyFileFormat, match=message):
        cypher(ROWS, url=url(content))


def test_only_regular_local_files(cypher, server):
    os.mkfifo(server.directory / "pipe")
    for address, sqlstate in [
        ("http://localhost/a.csv", "0A000"),
        ("file://elsewhere/a.csv", "0A000"),
        ("a.csv", "0A000"),
        ("file:///a%00b", "22023"),
        (None, "22023"),
        (1, "42804"),
        (f"file://{server.directory}/missing", "58P01"),
        (f"file://localhost{server.directory}", "42809"),
        (f"file:{server.directory}/pipe", "42809"),
    ]:
        with pytest.raises(psycopg.Error) as failure:
            cypher(ROWS, url=address)
        assert failure.value.sqlstate == sqlstate, address
    for rest in "FIELDTERMINATOR ',,' RETURN row", "FIELDTERMINATOR '\"' RETURN row", "":
        with pytest.raises(psycopg.errors.SyntaxError):
            cypher(f"LOAD CSV FROM 'file:///a' AS row {rest}")


def test_the_right_is_checked_at_each_run(cypher, url):
    db, address = cypher.connection, url("a")
    with db.transaction(force_rollback=True):
        db.execute("CREATE ROLE csv_reader IN ROLE pg_read_server_files")
        db.execute("SELECT tendril.grant(%s, 'csv_reader', 'admin')", [cypher.name])
        db.execute("SET ROLE csv_reader")
        assert cypher.value(ROWS, url=address) == [["a"]]
        db.execute("RESET ROLE; REVOKE pg_read_server_files FROM csv_reader; SET ROLE csv_reader")
        for tried in address, f"{address}.missing":
            with pytest.raises(psycopg.errors.InsufficientPrivilege), db.transaction():
                cypher(ROWS, url=tried)
