"""The six algorithms of LDBC Graphalytics against its reference outputs."""

import math

import pytest

from harness import Graph

UNREACHED = 2**63 - 1
CALLS = {
    "bfs": ("algo.bfs(start, $options)", "depth"),
    "sssp": ("algo.distances(start, $options)", "distance"),
    "pr": ("algo.pageRank($options)", "score"),
    "lcc": ("algo.clustering($options)", "score"),
    "wcc": ("algo.wcc($options)", "component"),
    "cdlp": ("algo.labelPropagation($options)", "community"),
}
OPTIONS = {
    "max-iterations": ("iterations", int),
    "num-iterations": ("iterations", int),
    "damping-factor": ("damping", float),
    "weight-property": ("weight", str),
}


def fields(path):
    return [line.split() for line in path.read_text().splitlines() if line.strip()]


def read_graph(stem, directed):
    """Vertices, and edges with their weights: from a pair of files, or from adjacency lists."""
    if stem.with_suffix(".e").exists():
        edges = [[int(s), int(t), float(w)] for s, t, w in fields(stem.with_suffix(".e"))]
        return [int(vertex) for (vertex,) in fields(stem.with_suffix(".v"))], edges
    lists = [[int(vertex) for vertex in line] for line in fields(stem)]
    pairs = {(line[0], other) for line in lists for other in line[1:]}
    if not directed:
        pairs = {tuple(sorted(pair)) for pair in pairs}
    return sorted({vertex for line in lists for vertex in line}), [[*pair, 1] for pair in pairs]


def read_parameters(path, algorithm):
    settings = (line for line in fields(path) if f".{algorithm}." in line[0])
    return {name.rpartition(".")[2]: value for name, _, value in settings}


@pytest.mark.parametrize("algorithm", CALLS)
@pytest.mark.parametrize("kind", ["directed", "undirected"])
@pytest.mark.parametrize("family", ["test", "example"])
def test_the_output_is_the_reference(module_db, shared, family, kind, algorithm):
    folder = shared / "data" / "graphalytics"
    if family == "example":
        name = f"example-{kind}"
        stem = folder / "example" / name
        output = folder / "example" / f"{name}-{algorithm.upper()}"
    else:
        name = f"test-{algorithm}-{kind}"
        stem = folder / algorithm / f"{kind.removesuffix('ected')}-input"
        output = stem.with_name(stem.name.replace("input", "output"))
    vertices, edges = read_graph(stem, kind == "directed")
    parameters = read_parameters(folder / "properties" / f"{name}.properties", algorithm)
    start = int(parameters.pop("source-vertex", vertices[0]))
    options = {OPTIONS[key][0]: OPTIONS[key][1](value) for key, value in parameters.items()}
    options["direction"] = "OUT" if kind == "directed" else "BOTH"

    graph = Graph(module_db, f"{family}_{kind}_{algorithm}").create()
    module_db.execute(f"INSERT INTO {graph.name}.nodes (id) SELECT unnest(%s)", [vertices])
    graph(
        """UNWIND $edges AS edge MATCH (s), (t) WHERE id(s) = edge[0] AND id(t) = edge[1]
           CREATE (s)-[:EDGE {weight: edge[2]}]->(t)""",
        edges=edges,
    )
    call, column = CALLS[algorithm]
    query = f"""MATCH (start) WHERE id(start) = $start
                CALL {call} YIELD node, {column} RETURN id(node), {column}"""
    found = dict(graph.rows(query, 2, start=start, options=options))

    expected = {int(vertex): float(value) for vertex, value in fields(output)}
    reached = {v: x for v, x in expected.items() if x not in (float(UNREACHED), math.inf)}
    assert found == pytest.approx(reached, rel=1e-4)  # the benchmark's own tolerance
