"""Times `tendril import` against COPY and the loaders, and watches the client's memory."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import SHARED, Cluster, Graph
from social.files import CsvFile, read_folder
from social.load import copy_tables, load_graph

from .enlarge import enlarge
from .options import Options
from .postgres import GRAPH
from .timing import check, timed

_ROUNDS = 3
# Unlike the usage that wait4() reports, VmHWM leaves out the memory of the process that forked.
_MEASURED_COMMAND = """
import re, sys
from tendril.cli import main
status = main()
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
sys.exit(status)
"""


def _by_sql(cluster: Cluster, files: list[CsvFile]) -> tuple[int, float]:
    """The entities made, and the seconds."""
    with cluster.create_database("by_sql") as db:
        _, copying = timed(copy_tables, db, files)
        made, loading = timed(load_graph, Graph(db, GRAPH).create(), files)
    cluster.drop_database("by_sql")
    return made, copying + loading


def _by_command(cluster: Cluster, files: list[CsvFile], expected: int) -> tuple[float, float]:
    """The seconds, and the client's most resident megabytes."""
    options = ["--dsn", cluster.dsn("by_command"), "--graph", GRAPH]
    paths = [os.fspath(file.path) for file in files]
    with cluster.create_database("by_command") as db:
        command = [sys.executable, "-c", _MEASURED_COMMAND, "import", *options, *paths]
        output, seconds = timed(subprocess.check_output, command)
        counts = (Graph(db, GRAPH).value(f"MATCH {p} RETURN count(*)") for p in ("()", "()-->()"))
        check("entities imported", sum(counts), expected)
    cluster.drop_database("by_command")
    return seconds, int(output.split()[-1]) / 1000


def import_social(options: Options) -> None:
    """Import of the social network by the command line"""
    files = read_folder(SHARED / "data/social")
    with Cluster(options.settings()) as cluster:
        rounds = []
        for _ in range(_ROUNDS):
            made, sql_seconds = _by_sql(cluster, files)
            rounds.append((sql_seconds, *_by_command(cluster, files, made)))
        sql, command, memory = (statistics.median(column) for column in zip(*rounds, strict=True))
        print(f"COPY and the loaders: {sql:.1f} s")
        print(
            f"tendril import: {command:.1f} s, {command / sql:.2f} times that, in {memory:.0f} MB"
        )
        with tempfile.TemporaryDirectory(prefix="tendril-") as folder:
            larger = enlarge(files, options.scale, Path(folder))
            command, memory = _by_command(cluster, larger, made * options.scale)
        print(f"tendril import at {options.scale} times the size: {command:.1f} s, {memory:.0f} MB")
