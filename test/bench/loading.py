"""Fills a cluster with the SQL tables and the graph, in bulk or by single CREATEs."""

import contextlib
import shutil
import time
from collections.abc import Callable, Iterator

from harness import Cluster, Connection, Graph
from social.files import CsvFile
from social.load import copy_tables, index_tables, label_sets, load_graph, select_list

from .options import Options
from .postgres import GRAPH
from .timing import timed

Loader = Callable[[Connection, list[CsvFile]], None]

_CREATE_ONE_BY_ONE = f"""
DO $$
DECLARE
  item record;
  done bigint := 0;
BEGIN
  PERFORM setseed(0.5);
  FOR item IN SELECT * FROM statements ORDER BY is_relationship, random() LOOP
    PERFORM FROM cypher_json('{GRAPH}', item.query, item.parameters);
    done := done + 1;
    IF done % 1000 = 0 THEN COMMIT; END IF;
  END LOOP;
END $$
"""


def _megabytes(db: Connection, schema: str) -> float:
    query = """SELECT sum(pg_total_relation_size(oid)) / 1e6 FROM pg_class
               WHERE relkind = 'r' AND relnamespace = %s::regnamespace"""
    return float(db.execute(query, [schema]).fetchall()[0][0])


def _load_tables(db: Connection, files: list[CsvFile]) -> tuple[float, float]:
    """Returns the seconds for COPY and for the indexes. One transaction, as for the graph."""
    with db.transaction():
        _, copying = timed(copy_tables, db, files)
        start = time.perf_counter()
        index_tables(db, files)
    indexing = time.perf_counter() - start
    db.execute("VACUUM ANALYZE")  # Before the graph exists, which gets no such help.
    return copying, indexing


def load_in_bulk(db: Connection, files: list[CsvFile]) -> None:
    copying, indexing = _load_tables(db, files)
    graph = Graph(db, GRAPH).create()
    with db.transaction():
        nodes, node_time = timed(load_graph, graph, [f for f in files if f.holds_nodes])
        start = time.perf_counter()
        links = load_graph(graph, [f for f in files if not f.holds_nodes])
    link_time = time.perf_counter() - start
    sql_time, graph_time = copying + indexing, node_time + link_time
    print(f"SQL load: {sql_time:.1f} s, of which COPY {copying:.1f} s")
    print(
        f"Tendril load from those tables: {graph_time:.1f} s, {graph_time / sql_time:.2f} times "
        f"SQL's ({(graph_time + copying) / sql_time:.2f} with their COPY); {nodes:,} nodes at "
        f"{nodes / node_time:,.0f}/s, {links:,} relationships at {links / link_time:,.0f}/s"
    )


def load_shuffled(db: Connection, files: list[CsvFile]) -> None:
    """All nodes in random order, then all relationships in random order, then VACUUM."""
    _load_tables(db, files)
    graph = Graph(db, GRAPH).create()
    db.execute("CREATE TEMP TABLE statements (is_relationship bool, query text, parameters jsonb)")
    for file in files:
        insert = f"""
            INSERT INTO statements
            SELECT {not file.holds_nodes}, %s, jsonb_build_object('row', jsonb_strip_nulls(
              (SELECT to_jsonb(p) FROM (SELECT {select_list(file.properties)}) p)))"""
        if file.holds_nodes:
            graph.run(f"CREATE CONSTRAINT FOR (n:{file.name}) REQUIRE n.id IS UNIQUE")
            for labels in label_sets(db, file):
                create = f"CREATE (:{labels.replace(';', ':')} $row)"
                db.execute(f'{insert} FROM "{file.name}" WHERE labels = %s', [create, labels])
        else:
            source, name, target = file.pattern
            ends = f"MATCH (s:{source} {{id: $s}}), (d:{target} {{id: $d}})"
            db.execute(
                f"{insert} || jsonb_build_object('s', s, 'd', d) FROM \"{file.name}\"",
                [f"{ends} CREATE (s)-[:{name} $row]->(d)"],
            )
    _, creating = timed(db.execute, _CREATE_ONE_BY_ONE)
    db.execute("DROP TABLE statements")
    _, vacuuming = timed(db.execute, f"VACUUM {GRAPH}.nodes, {GRAPH}.relationships")
    print(f"Tendril load by single CREATEs: {creating:.1f} s; VACUUM: {vacuuming:.1f} s")


@contextlib.contextmanager
def loaded_cluster(
    name: str, files: list[CsvFile], loader: Loader, options: Options
) -> Iterator[Cluster]:
    kept = options.keep / name if options.keep else None
    reused = kept if kept and kept.exists() else None
    with Cluster(options.settings(), copy_of=reused) as cluster:
        with cluster.connect() as db:
            if not reused:
                db.execute("CREATE EXTENSION tendril")
                loader(db, files)
                db.execute("CHECKPOINT")
            tables, graph = _megabytes(db, "public"), _megabytes(db, GRAPH)
        print(f"Size: Tendril {graph:.0f} MB, SQL {tables:.0f} MB ({graph / tables:.2f} times)")
        if kept and not reused:
            cluster.stop()
            shutil.copytree(cluster.data_directory, kept)
            cluster.start()
        yield cluster
