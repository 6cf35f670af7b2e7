"""CSV as people save it gives the same graph as a clean file, or a message and no graph."""

import gzip

import pytest

from tendril.importing.source import BLOCK_BYTES

CLEAN = """id,name,zip,score,member
1,José Müller,01234,1.5,true
2,Ada,90210,2,false
"""
GRAPH = [
    "[['Person'], {id: 1, member: true, name: 'José Müller', score: 1.5, zip: '01234'}]",
    "[['Person'], {id: 2, member: false, name: 'Ada', score: 2.0, zip: '90210'}]",
]
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "semicolons and a decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "bars": CLEAN.replace(",", "|"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n  \n,,,,\n"),
    "title": "Members, by name\n\n" + CLEAN,
    "padded title": "Members,,,,\nExported,2024-01-31,,,\n" + CLEAN,
    "excel's delimiter line": "sep=;\n" + CLEAN.replace(",", ";"),
    "capitals": CLEAN.replace("id,name,zip,score,member", "ID,NAME,ZIP,SCORE,MEMBER"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters below the header": CLEAN.replace("e\n", "e,\n"),
    "row numbers": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_saved_forms_give_one_graph(tendril, content):
    tendril.load("--label", "Person", "--key", "id", files={"people.csv": content})
    assert tendril.content() == GRAPH


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1", "-2", ""], [], "[1, -2, null]"),
        (["007", "8"], [], "['007', '8']"),
        (["+49", "1"], [], "['+49', '1']"),
        (["9223372036854775807", "1"], [], "[9223372036854775807, 1]"),
        (["9223372036854775808", "1"], [], "['9223372036854775808', '1']"),
        (["12e345", "3e10"], [], "['12e345', '3e10']"),
        (["1.5e3", "NaN", ".5"], [], "[1500.0, NaN, 0.5]"),
        (["TRUE", "false"], [], "[true, false]"),
        (['"1,234.5"', "2"], [], "[1234.5, 2.0]"),
        (['"1,234"'], ["--decimal", "point"], "[1234]"),
        (['"1,234"'], ["--decimal", "comma"], "[1.234]"),
        (["1", "NULL"], ["--null", "NULL"], "[1, null]"),
        (["1"], ["--column", "X:string"], "['1']"),
        (["2024-01-31"], [], "['2024-01-31']"),
        (["2024-01-31"], ["--column", "x:date"], "[date('2024-01-31')]"),
        (['" a "', '"b\r\n\r\n""c"""', "\\N\t\\"], [], r"""[' a ', 'b\n\n"c"', '\\N\t\\']"""),
    ],
)
def test_types_of_plain_columns(tendril, cells, options, values):
    rows = "".join(f"{id},{cell}\n" for id, cell in enumerate(cells))
    tendril.load(*options, files={"a.csv": "id,x\n" + rows})
    assert tendril.column("x") == values


def test_a_late_cell_decides_for_its_whole_column(tendril):
    count = BLOCK_BYTES // 4
    rows = "".join(f"{id},{id},1\n" for id in range(count))
    tendril.load(files={"a.csv": f"id,x,y\n{rows}-1,n/a,0.5\n"})
    assert f'line {count + 2}: column "x" is read as text because of "n/a"' in tendril.notices
    assert tendril.graph.value("MATCH (n {id: 7}) RETURN [n.x, toString(n.y)]") == ["7", "1.0"]


def test_quoted_lines_may_cross_blocks(tendril):
    text = "é,\n" * BLOCK_BYTES
    rows = f'id,x\n1,"{text}"\n2,b\n'
    assert f"line {BLOCK_BYTES + 4}:" in tendril.refusal(files={"a.csv": rows + "3,c,d\n"})
    tendril.load(files={"a.csv": rows})
    assert tendril.graph.value("MATCH (n {id: 1}) RETURN n.x") == text


def test_declared_types(tendril):
    long_name = "n" * 100
    content = f"""\
key:id{{id-type:string}},:Label,a:INT,b:float,c:boolean,d:long[],e:datetime,f:point{{crs:WGS-84}},g:IGNORE,h,v:vector,{long_name}:date
1,A;B,007,1,FALSE,1;2,2024-01-31 10:00Z,"{{x: 1, y: 2}}",x,5,0.5;1,2024-02-29
"""
    tendril.load(files={"a.csv": content})
    assert tendril.content() == [
        "[['A', 'B'], {a: 7, b: 1.0, c: false, d: [1, 2], e: datetime('2024-01-31T10:00Z'), "
        "f: point({x: 1.0, y: 2.0, crs: 'wgs-84'}), h: '5', key: '1', "
        f"{long_name}: date('2024-02-29'), v: vector([0.5, 1.0])}}]"
    ]


def test_other_code_pages_must_be_named(tendril):
    for text, encoding in [("Москва", "cp1251"), ("Białystok", "cp1250"), ("東京都", "shift_jis")]:
        files = {"a.csv": f"id,x\n1,{text}\n".encode(encoding)}
        command = tendril.another()
        assert "a.csv, line 2:" in command.refusal(files=files)
        assert "--encoding" in command.notices
        command.load("--encoding", encoding, files=files)
        assert command.column("x") == f"['{text}']"


def test_unquoted_commas_are_rejoined_on_request(tendril):
    files = {"a.csv": "id,street,city\n1,2, rue du Commerce,Lyon\n"}
    assert "--rejoin" in tendril.refusal(files=files)
    tendril.load("--rejoin", files=files)
    assert tendril.column("street") == "['2, rue du Commerce']"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "a.csv: the file is empty"),
        ("id,x\n1,a\n2,b,\n3,c\n", "line 3: expected 2 fields, found 3"),
        ("id,x,y\n1,a,b\n2,b\n", "line 3: expected 3 fields, found 2"),
        ('id,x\n1,"a\n2,b\n', "line 2: a quoted field does not end"),
        ('id,x\n1,"a"b\n', "line 2: text follows the closing quote"),
        ("id,x\n1,a\0\n", "line 2: the text holds a zero byte"),
        ("id,x,x\n1,a,b\n", 'line 1: two columns are named "x"'),
        ("id,,x\n1,a,b\n", 'line 2: column 2 holds "a", but has no heading'),
        ("1,2\n3,4\n", "line 1: the header holds only numbers"),
        ("id,x:int\n1,2\n\n2,n/a\n", 'line 4: "n/a" in column "x" is not of type int'),
        ("id,x:date\n1,2024-01-31\n2,31/01/2024\n", "line 3: "),
        (":ID,x:intt\n1,2\n", 'line 1: column "x:intt" has the unknown type "intt"'),
        ('id,x\n1,"12,000"\n', 'line 2: "12,000" in column "x" could mean more than one thing'),
        ("id;x\n1;12.000\n", 'line 2: "12.000" in column "x" could mean more than one thing'),
        ("id,x\n1.0,a\n", 'line 2: "1.0" in column "id" could mean an integer or text'),
        ("id,x\n1,1\n2,2\nTotal,3\n", "line 4: this looks like a row of totals"),
        ("id,x\n1,a\n,b\n", 'line 3: key column "id" holds a null'),
        ("id,x\n1,é\n".encode() + b"2,\xe9\n", "line 3: byte 0xe9 is not valid utf-8"),
        (gzip.compress(CLEAN.encode())[:-9], "a.csv: the gzip data is damaged"),
        (b"PK\3\4", "a.csv: the file is a ZIP archive or a spreadsheet"),
    ],
)
def test_faults_name_their_line(tendril, content, message):
    assert message in tendril.refusal(files={"a.csv": content})


def test_options_must_name_columns(tendril):
    files = {"a.csv": CLEAN}
    assert 'there is no column "number"' in tendril.refusal("--key", "number", files=files)
    assert 'no file has a column "zap"' in tendril.refusal("--column", "zap:int", files=files)
    assert "no file holds relationships" in tendril.refusal("--source", "boss", files=files)
    assert "b.csv: No such file" in tendril.refusal("b.csv")
