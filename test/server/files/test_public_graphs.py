"""The public data sets import with the right counts, and the commands in the docs run."""

import re
import shlex

import networkx as nx
import pytest

from harness import REPOSITORY


def commands(page, heading):
    """The `tendril` commands in one section of a page, without that word."""
    section = (REPOSITORY / "docs" / page).read_text().partition(f"## {heading}\n")[2]
    script = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].replace("\\\n", "")
    return [shlex.split(line)[1:] for line in script.splitlines() if line.startswith("tendril ")]


@pytest.mark.parametrize(
    ("pattern", "counts"),
    [
        ("air-routes/air-routes-latest-*.csv", (3749, 57645)),
        ("movies/movies.cypher", (171, 253)),
        ("graphalytics/example/example-directed.[ve]", (10, 17)),
        ("graphalytics/example/example-undirected.[ve]", (9, 12)),
    ],
)
def test_counts(tendril, shared, pattern, counts):
    tendril.load(*sorted((shared / "data").glob(pattern)))
    assert tendril.counts() == counts
    assert tendril.graph.verify() == []


def test_adjacency_lists(tendril, shared):
    for path in (shared / "data/graphalytics").glob("*/*-input"):
        command = tendril.another()
        command.load("--format", "adjlist", path)
        graph = nx.read_adjlist(path, create_using=nx.MultiDiGraph, nodetype=int)
        assert command.counts()[0] == len(graph)
        assert sorted((a, b) for a, _, b in command.links()) == sorted(graph.edges())


def test_social_network(tendril, shared):
    tendril.load(*sorted((shared / "data/social").glob("*/*.csv")))
    assert tendril.counts() == (327_588, 1_477_965)
    query = "MATCH (p:Person {id: 933})-[k:STUDY_AT]->(:University) RETURN p.language, k.classYear"
    assert tendril.graph.rows(query, 2) == [[["si", "en"], 2011]]


@pytest.mark.parametrize(
    "name",
    [
        "air-routes/air-routes-small.graphml",
        "graph-files/UC01.graphml",
        "graph-files/karate_club.graphml",
        "graph-files/openflights_usa.graphml.gz",
        "graph-files/celegans.gexf",
        "graph-files/rio.gexf",
    ],
)
def test_networkx_reads_back_what_it_read(tendril, shared, name):
    format = "gexf" if name.endswith("gexf") else "graphml"
    read = getattr(nx, f"read_{format}")
    tendril.load(shared / "data" / name)
    tendril.export("-o", f"out.{format}")
    before, after = read(shared / "data" / name), read(f"out.{format}")
    assert tendril.counts() == (len(before), before.number_of_edges())

    def pairs(graph):
        return sorted(
            list(ends) if before.is_directed() else sorted(ends) for ends in graph.edges()
        )

    assert pairs(after) == pairs(before)
    drawing = {"viz", "x", "y", "shape_type", "labelV"}
    for node, data in before.nodes(data=True):
        kept = {key: value for key, value in data.items() if key not in drawing and value != ""}
        assert after.nodes[node].items() >= kept.items()


def test_northwind_by_the_docs(tendril, shared, monkeypatch):
    monkeypatch.chdir(shared / "data/northwind")
    for _, *words in commands("import.md", "Northwind"):
        tendril.load(*words)
    assert tendril.counts() == (1104, 4909)
    query = """MATCH (c:Customer)-[:PURCHASED]->(o:Order {orderID: 10251})-[r:ORDERS]->(p:Product)
               RETURN c.customerID, o.shipAddress, o.shipRegion, sum(r.quantity)"""
    assert tendril.graph.rows(query, 4) == [["VICTE", "2, rue du Commerce", None, 41]]
    assert tendril.graph.value("MATCH (:Territory {territoryID: '06897'})<--(e) RETURN e.lastName")
