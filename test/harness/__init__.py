"""Private PostgreSQL clusters with Tendril installed, for tests, the demo and the benchmarks."""

from .cluster import Cluster, ClusterError, Connection
from .graph import Graph
from .paths import REPOSITORY, SHARED, program

__all__ = ["REPOSITORY", "SHARED", "Cluster", "ClusterError", "Connection", "Graph", "program"]
