"""Measures how the time and memory of one huge CREATE statement grow with its length."""

import re
from pathlib import Path

from harness import SHARED, Cluster, Graph

from .options import Options
from .timing import check, timed


def _repeated(script: str, copies: int) -> str:
    """One statement that makes several copies of the script's graph."""
    return "\n".join(re.sub(r"\((?=a\d|v:)", f"(c{copy}_", script) for copy in range(copies))


def long_statement(options: Options) -> None:
    """The air routes as one statement"""
    script = (SHARED / "data/air-routes/air-routes.cypher").read_text()
    print("| Copies | MB of text | Seconds | Seconds per MB | Peak resident MB |")
    print("|---:|---:|---:|---:|---:|")
    with Cluster(options.settings()) as cluster:
        for copies in (1, 2, 4):
            text = _repeated(script, copies) if copies > 1 else script
            with cluster.create_database(f"routes_{copies}") as db:
                graph = Graph(db).create()
                # Parsing counts against the cap, so the default allows only the first size.
                db.execute(f"SET tendril.query_memory = '{copies}GB'")
                _, seconds = timed(graph.run, text)
                status = Path(f"/proc/{db.info.backend_pid}/status").read_text()
                found = graph.value("MATCH ()-[r]->() RETURN count(*)")
            check("relationships", found, copies * script.count("]->("))
            peak = int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) * 1024 / 1e6
            size = len(text.encode()) / 1e6
            print(f"| {copies} | {size:.1f} | {seconds:.2f} | {seconds / size:.2f} | {peak:.0f} |")
