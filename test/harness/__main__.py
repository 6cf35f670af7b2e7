"""Runs one of PostgreSQL's programs against a throwaway cluster.

Usage: python -m harness PROGRAM [ARGUMENT...]
"""

import sys

from .cluster import Cluster, exit_on_termination


def main(name: str, *arguments: str) -> int:
    exit_on_termination()
    with Cluster() as cluster:
        if name == "psql":
            cluster.psql("CREATE EXTENSION tendril")
        status = cluster.run_attached(name, *arguments)
        crashes = cluster.take_crashes()
    for crash in crashes:
        print(f"The server crashed:\n{crash}", file=sys.stderr)
    return 1 if crashes else status


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
