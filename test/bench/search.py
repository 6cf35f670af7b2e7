"""Times a breadth-first search of a whole random graph against recursive SQL."""

from harness import Cluster, Graph

from .options import Options
from .timing import Table, check, timed

_RELATIONSHIPS_PER_NODE = 8.75

_CYPHER = "MATCH (:Vertex {id: 0})-[:EDGE*0..]->(v) RETURN count(DISTINCT v)"
_SQL = """
WITH RECURSIVE reached (id) AS (
  SELECT 0::bigint UNION SELECT d FROM reached JOIN edges ON s = id
)
SELECT count(*) FROM reached
"""


def breadth_first(options: Options) -> None:
    """Breadth-first search"""
    nodes = options.bfs_nodes
    edges = round(nodes * _RELATIONSHIPS_PER_NODE)
    with Cluster(options.settings()) as cluster, cluster.create_database("search") as db:
        db.execute(f"""
            SELECT setseed(0.5);
            CREATE TABLE edges AS
            SELECT (n % {nodes})::bigint AS s, floor(random() * {nodes})::bigint AS d
            FROM generate_series(1, {edges}) n ORDER BY 1, 2;
            CREATE INDEX ON edges (s, d)
        """)
        db.execute("VACUUM ANALYZE edges")
        graph = Graph(db).create()
        load = f"""
            SELECT tendril.load_nodes('g', '{{Vertex}}',
              'SELECT generate_series(0::bigint, {nodes - 1}) AS id', key => 'id');
            SELECT tendril.load_relationships('g', 'EDGE', 'TABLE edges',
              'Vertex', 'id', 'Vertex', 'id')
        """
        print(f"Tendril load: {timed(db.execute, load)[1]:.1f} s")
        db.execute("CHECKPOINT")

        searches = {
            "tendril": lambda: graph.value(_CYPHER),
            "sql": lambda: db.execute(_SQL).fetchall()[0][0],
        }
        # The first run of each warms the buffers.
        runs = {name: [timed(search) for _ in range(2)][-1] for name, search in searches.items()}
        check("nodes reached", runs["tendril"][0], runs["sql"][0])
        table = Table(f"{nodes:,} nodes and {edges:,} relationships", "s", ["sql"])
        table.add(f"{runs['sql'][0]:,} reached", {name: run[1] for name, run in runs.items()})
