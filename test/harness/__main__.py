"""Runs one of PostgreSQL's programs against a throwaway cluster.

Usage: python -m harness PROGRAM [ARGUMENT...]
"""

import signal
import subprocess
import sys

from . import Cluster, program


def main(name: str, *arguments: str) -> int:
    with Cluster() as cluster:
        if name == "psql":
            cluster.psql("CREATE EXTENSION tendril")
            signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is psql's to handle.
        status = subprocess.call([program(name), *arguments], env=cluster.environment())
        crashes = cluster.take_crashes()
    for crash in crashes:
        print(f"The server crashed:\n{crash}", file=sys.stderr)
    return 1 if crashes else status


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
