"""The algorithms against networkx and igraph, on random graphs with loops, parallel relationships
and isolated nodes. Other labels and types surround each, and must make no difference."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass

import igraph
import networkx as nx
import numpy as np
import pytest

from harness import Graph

CHOICE = {"labels": ["A", "B"], "types": ["R", "S"]}
directions = pytest.mark.parametrize("direction", ["OUT", "IN", "BOTH"])
weights = pytest.mark.parametrize("weight", [None, "w"])


def load(db, name, nodes, edges):
    """Nodes are (id, labels), and edges (source, target, type, weight)."""
    graph = Graph(db, name).create()
    with db.cursor().copy(f"COPY {name}.nodes (id, labels) FROM STDIN") as copy:
        for node in nodes:
            copy.write_row(node)
    columns = "source, target, type, properties"
    with db.cursor().copy(f"COPY {name}.relationships ({columns}) FROM STDIN") as copy:
        for *start, weight in edges:
            copy.write_row([*start, None if weight is None else f"{{w: {weight}}}"])
    return graph


@dataclass
class Case:
    graph: Graph
    peer: nx.MultiDiGraph
    starts: list[int]

    def view(self, direction):
        if direction != "BOTH":
            return self.peer if direction == "OUT" else self.peer.reverse()
        both = nx.MultiGraph()
        both.add_nodes_from(self.peer)
        both.add_edges_from(self.peer.edges(data=True))
        return both

    def call(self, name, column, start=None, **options):
        match = "" if start is None else f"MATCH (s) WHERE id(s) = {start}"
        arguments = "$options" if start is None else "s, $options"
        query = f"{match} CALL algo.{name}({arguments}) YIELD node, {column}"
        rows = self.graph.rows(f"{query} RETURN id(node), {column}", 2, options=CHOICE | options)
        assert len(dict(rows)) == len(rows)
        return dict(rows)


# The steps between ids make them consecutive, dense and sparse.
@pytest.fixture(
    scope="module",
    params=[(12, 30, 1), (60, 70, 3), (60, 240, 1000), (150, 400, 1)],
    ids=lambda shape: "x".join(map(str, shape)),
)
def case(request, module_db):
    size, count, step = request.param
    rng = random.Random(size + count)
    inside = [step * i for i in range(5, size + 5)]
    outside = [0, 1, step * (size + 9)]
    linked = rng.sample(inside, size - 3)
    pairs = [(rng.choice(linked), rng.choice(linked)) for _ in range(count)]
    pairs += rng.sample(pairs, count // 8) + [(node, node) for node in rng.sample(linked, 3)]
    edges = [(*pair, rng.choice("RS"), rng.choice([None, 1, 2, 3, 0.5, 4.25])) for pair in pairs]

    peer = nx.MultiDiGraph()
    peer.add_nodes_from(inside)
    peer.add_edges_from((s, t, {} if w is None else {"w": w}) for s, t, _, w in edges)
    for node in inside:
        edges.append((node, rng.choice(inside), "OTHER", -1))
        edges.append((*rng.sample([node, rng.choice(outside)], 2), "R", -1))
    nodes = [(node, rng.choice([["A"], ["B", "C"], ["A", "B"]])) for node in inside]
    nodes += [(node, ["C"]) for node in outside]
    graph = load(module_db, f"random_{size}_{count}", nodes, edges)
    return Case(graph, peer, rng.sample(inside, 4))


def by_lowest(groups):
    return {node: min(group) for group in groups for node in group}


@directions
@pytest.mark.parametrize("limit", [None, 2])
def test_traversals(case, direction, limit):
    view = case.view(direction)
    for name, walk in [("bfs", nx.bfs_edges), ("dfs", nx.dfs_edges)]:
        for start in case.starts:
            depths = {start: 0}
            for parent, child in walk(view, start, depth_limit=limit, sort_neighbors=sorted):
                depths[child] = depths[parent] + 1
            found = case.call(name, "depth", start, direction=direction, maxDepth=limit)
            assert list(found.items()) == list(depths.items())


@directions
@weights
def test_distances(case, direction, weight):
    view = case.view(direction)
    for start in case.starts:
        found = case.call("distances", "distance", start, direction=direction, weight=weight)
        assert found == nx.single_source_dijkstra_path_length(view, start, weight=weight or "none")
        assert list(found.values()) == sorted(found.values())


@pytest.mark.parametrize("limit", [0, 1, 3, 5])
def test_distances_over_few_relationships(case, limit):
    for start in case.starts:
        expected = {start: 0}
        for _ in range(limit):
            before = dict(expected)
            for s, t, w in case.peer.edges(before, data="w", default=1):
                expected[t] = min(expected.get(t, np.inf), before[s] + w)
        assert case.call("distances", "distance", start, weight="w", maxDepth=limit) == expected


@directions
def test_shortest_paths(case, direction):
    query = """MATCH (s), (t) WHERE id(s) = $start
               CALL algo.shortestPath(s, t, $options) YIELD path, cost RETURN id(t), path, cost"""
    start = case.starts[0]
    options = CHOICE | {"direction": direction, "weight": "w"}
    rows = case.graph.rows(query, 3, start=start, options=options)
    expected = nx.single_source_dijkstra_path_length(case.view(direction), start, weight="w")
    assert {goal: cost for goal, _, cost in rows} == expected
    for goal, path, cost in rows:
        nodes = [node["id"] for node in path["nodes"]]
        assert (nodes[0], nodes[-1]) == (start, goal)
        assert sum(r["properties"].get("w", 1) for r in path["relationships"]) == cost
        for step, r in zip(itertools.pairwise(nodes), path["relationships"], strict=True):
            ways = {"OUT": [step], "IN": [step[::-1]], "BOTH": [step, step[::-1]]}[direction]
            assert (r["source"], r["target"]) in ways


@directions
@weights
def test_page_rank(case, direction, weight):
    view = case.view(direction)
    # networkx.pagerank() would need SciPy.
    matrix = nx.google_matrix(view, alpha=0.7, weight=weight)
    expected = dict(zip(view, np.linalg.matrix_power(matrix, 200)[0], strict=True))
    found = case.call("pageRank", "score", direction=direction, weight=weight, damping=0.7)
    assert found == pytest.approx(expected, abs=1e-7)


@directions
@weights
def test_degree(case, direction, weight):
    view = case.view(direction)
    expected = (view.degree if direction == "BOTH" else view.out_degree)(weight=weight)
    assert case.call("degree", "score", direction=direction, weight=weight) == dict(expected)


@directions
@weights
def test_betweenness(case, direction, weight):
    expected = nx.betweenness_centrality(case.view(direction), normalized=False, weight=weight)
    found = case.call("betweenness", "score", direction=direction, weight=weight)
    assert found == pytest.approx(expected)


def test_clustering(case):
    simple = nx.Graph(case.view("BOTH"))
    assert case.call("clustering", "score", direction="BOTH") == pytest.approx(
        nx.clustering(simple)
    )
    expected = {}
    for node in simple:
        pairs = list(itertools.permutations(set(simple[node]) - {node}, 2))
        expected[node] = sum(case.peer.has_edge(*pair) for pair in pairs) / max(len(pairs), 1)
    assert case.call("clustering", "score") == pytest.approx(expected)


@directions
def test_components(case, direction):
    weak = by_lowest(nx.weakly_connected_components(case.peer))
    strong = by_lowest(nx.strongly_connected_components(case.peer))
    assert case.call("wcc", "component", direction=direction) == weak
    found = case.call("scc", "component", direction=direction)
    assert found == (weak if direction == "BOTH" else strong)


@weights
def test_label_propagation(case, weight):
    view = case.view("BOTH")
    labels = {node: node for node in view}
    for _ in range(4):
        votes = {node: Counter() for node in view}
        for node in view:
            for _, other, data in view.edges(node, data=True):
                votes[node][labels[other]] += data.get(weight, 1)
        labels = {n: max(sorted(v), key=v.get, default=labels[n]) for n, v in votes.items()}
    assert case.call("labelPropagation", "community", weight=weight, iterations=4) == labels


def assert_as_modular_as_igraph(view, communities, weight, resolution=1):
    for group in nx.utils.groups(communities).values():
        assert nx.is_connected(view.subgraph(group))
        assert communities[min(group)] == min(group)
    places = {node: place for place, node in enumerate(view)}
    peer = igraph.Graph(len(view), [(places[s], places[t]) for s, t in view.edges()])
    given = {
        "weights": [data.get(weight, 1) for _, _, data in view.edges(data=True)],
        "resolution": resolution,
    }
    random.seed(1)  # igraph draws from Python's generator
    theirs = peer.community_leiden("modularity", n_iterations=20, **given).membership
    ours = [places[communities[node]] for node in view]
    assert peer.modularity(ours, **given) >= 0.99 * peer.modularity(theirs, **given)


@weights
@pytest.mark.parametrize("resolution", [1, 0.5])
def test_leiden(case, weight, resolution):
    found = case.call("leiden", "community", weight=weight, resolution=resolution, seed=3)
    assert_as_modular_as_igraph(case.view("BOTH"), found, weight, resolution)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("karate", nx.karate_club_graph),
        ("planted", lambda: nx.planted_partition_graph(20, 50, 0.2, 0.005, seed=1)),
        ("skewed", lambda: nx.barabasi_albert_graph(600, 3, seed=1)),
    ],
)
def test_leiden_depends_only_on_the_seed(module_db, name, make):
    view = make()
    edges = [(s, t, "R", None) for s, t in view.edges]
    results = []
    for copy, order in enumerate([edges, edges[::-1]]):
        graph = load(module_db, f"{name}_{copy}", [(node, ["A"]) for node in view], order)
        results.append(Case(graph, view, []).call("leiden", "community", seed=7))
    assert results[0] == results[1]
    assert_as_modular_as_igraph(view, results[0], None)
