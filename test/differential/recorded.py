"""Neo4j's outcomes of queries that Tendril once got wrong. The tests replay them without Neo4j."""

import json
from pathlib import Path

from .engines import Outcome
from .graphs import Graph
from .queries import Query

Case = tuple[Graph, Query, Outcome]

_FILE = Path(__file__).with_name("recorded.jsonl")


def read_cases() -> list[Case]:
    """A line with a script sets the graph of the lines after it."""
    cases = []
    graph = Graph("")
    for line in _FILE.read_text(encoding="utf-8").splitlines():
        entry = json.loads(line)
        if "script" in entry:
            graph = Graph(entry["script"], tuple(entry["indexes"]))
        else:
            query = Query(entry["query"], entry["ordered"], "graph" in entry)
            cases.append((graph, query, Outcome(entry["rows"], entry.get("graph"))))
    return cases


def add_cases(new: list[Case]) -> None:
    by_graph: dict[Graph, dict[Query, Outcome]] = {}
    for graph, query, outcome in read_cases() + new:
        by_graph.setdefault(graph, {})[query] = outcome
    entries: list[dict[str, object]] = []
    for graph, outcomes in by_graph.items():
        entries.append({"script": graph.script, "indexes": graph.indexes})
        for query, outcome in outcomes.items():
            entries.append({"query": query.text, "ordered": query.ordered, "rows": outcome.rows})
            if query.writes:
                entries[-1]["graph"] = outcome.graph
    text = "".join(json.dumps(entry, ensure_ascii=False) + "\n" for entry in entries)
    _FILE.write_text(text, encoding="utf-8")
