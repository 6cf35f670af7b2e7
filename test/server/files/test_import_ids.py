"""How the ids in files become keys, and lead relationships to their ends."""

import pytest

PEOPLE = {"people.csv": "id,name\n1,Ada\n2,Charles\n"}


@pytest.mark.parametrize(
    "ids",
    [
        (1, -(2**63)),
        ("007", "7"),
        ("0f8fad5b-d9cb-469f-a165-70867728950e", "7c9e6679-7425-40de-944b-e07fc1f90ae7"),
        ("18446744073709551615", "12e45"),
    ],
)
def test_kinds_of_ids(tendril, ids):
    a, b = ids
    files = {"links.csv": f"of,to,since\n{a},{b},1833\n", "nodes.csv": f"code\n{a}\n{b}\n"}
    options = "--label P --key code --type KNOWS --source of --target to"
    assert "2 nodes and 1 relationship" in tendril.load(*options.split(), files=files)
    assert tendril.links("code") == [(a, "KNOWS", b)]
    assert tendril.graph.value("MATCH ()-[r]->() RETURN properties(r)") == {"since": 1833}


def test_id_spaces_are_apart(tendril):
    files = {
        "a.csv": "id:ID(Person),:LABEL\n1,Author;Person\n2,Person\n",
        "b.csv": ":ID(Book),title\n1,Notes\n",
        "c.csv": ":START_ID(person),:END_ID(Book),:TYPE\n1,1,WROTE\n2,1,READ\n",
    }
    tendril.load(files=files)
    assert tendril.links() == [(1, "WROTE", None), (2, "READ", None)]
    assert "[[], {title: 'Notes'}]" in tendril.content()


def test_neptune_ids_span_labels_and_commands(tendril):
    tendril.load(files={"v.csv": "~id,~label,born:Date\n1,person,1815-12-10\nb,book,\n"})
    tendril.load(files={"e.csv": "~id,~from,~to,~label\ne1,1,b,wrote\n"})
    assert tendril.links() == [("1", "wrote", "b")]
    assert tendril.column("born") == "[date('1815-12-10'), null]"


def test_a_label_tells_which_node_is_meant(tendril):
    tendril.load("--label", "Person", files=PEOPLE)
    tendril.load("--label", "Book", files={"books.csv": "id,title\n1,Notes\n"})
    files = {"wrote.csv": "source,target\n2,1\n"}
    assert 'line 2: target "1" is the id of more than one node' in tendril.refusal(files=files)
    tendril.load("--source", "source:Person", "--target", "target:Book", files=files)
    options = "--source", "a:Person.name", "--target", "b:Book.title", "--type", "READ"
    tendril.load(*options, files={"read.csv": "a,b\nAda,Notes\n"})
    assert tendril.links() == [(1, "READ", 1), (2, "EDGE", 1)]


def test_edges_alone_imply_their_nodes(tendril):
    tendril.load("--header", "source,target", files={"a.txt": "# A comment\n1 2\n2  3 \n"})
    assert tendril.counts() == (3, 2)


def test_keys_keep_the_type_that_the_graph_has(tendril):
    tendril.load(files=PEOPLE)
    tendril.load("--on-conflict", "match", files={"more.csv": "id\n2\nx\n"})
    tendril.load(files={"links.csv": "source,target\n1,x\n"})
    assert tendril.column("id") == "[1, 2, 'x']"
    assert tendril.links() == [(1, "EDGE", "x")]


def test_on_conflict(tendril):
    tendril.load(files=PEOPLE)
    files = {"more.csv": "id,born\n3,1800\n2,1791\n"}
    assert "more.csv, line 3: " in tendril.refusal(files=files)
    assert "--on-conflict" in tendril.notices
    assert "Matched 1 node" in tendril.load("--on-conflict", "match", files=files)
    assert tendril.column("born") == "[null, null, 1800]"
    assert "Replaced 2 nodes" in tendril.load("--on-conflict", "replace", files=files)
    assert tendril.column("born") == "[null, 1791, 1800]"
    assert tendril.column("name") == "['Ada', null, null]"


def test_an_import_can_be_repeated(tendril):
    files = {**PEOPLE, "links.csv": "source,target,year\n1,2,\n1,2,\n1,2,1833\n"}
    assert "3 relationships into" in tendril.load("--on-conflict", "match", files=files)
    files["links.csv"] += "1,2,1843\n2,1,\n"
    report = tendril.load("--on-conflict", "match", files=files)
    assert "0 nodes and 2 relationships" in report
    assert "Matched 3 relationships" in report
    assert tendril.counts() == (2, 5)


def test_empty_ends_are_skipped_on_request(tendril):
    files = {**PEOPLE, "links.csv": "source,target,note\n1,2,a\n2,,b\n"}
    assert "links.csv, line 3: the target is empty" in tendril.refusal(files=files)
    tendril.load("--skip-empty-ends", "--properties", "name", files=files)
    assert tendril.graph("MATCH (a)-[r]->() RETURN a.name, keys(r)") == [
        {"a.name": "Ada", "keys(r)": []}
    ]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.csv": "id\n" + "".join(f"{n % 700}\n" for n in range(900))}, "a.csv, line 702: "),
        ({"a.csv": "~id,~label\n1,a\n1,b\n"}, 'a.csv, line 3: id "1" is used twice'),
        ({**PEOPLE, "b.csv": "source,target\n1,2\n\n2,x\n1,3\n"}, "b.csv, line 4: no node"),
        (
            {"a.csv": ":ID\n1\n", "b.csv": ":START_ID,:END_ID\n1,1\n1,2\n"},
            'b.csv, line 3: target "2" is not the id of a node',
        ),
    ],
)
def test_faults_name_their_line(tendril, files, message):
    assert message in tendril.refusal(files=files)


def test_many_labels_and_types(tendril):
    nodes = "".join(f"{n},L{n}\n" for n in range(12))
    links = "".join(f"{n},0,T{n}\n" for n in range(12))
    tendril.load(files={"a.csv": f"id,labels\n{nodes}", "b.csv": f"source,target,type\n{links}"})
    assert set(tendril.links()) == {(n, f"T{n}", 0) for n in range(12)}
    assert tendril.graph.verify() == []
