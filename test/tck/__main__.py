"""python -m tck FOLDER [PATTERN]"""

import argparse
import sys
from pathlib import Path

from harness import Cluster
from harness.cluster import exit_on_termination

from .runner import report


def main() -> int:
    parser = argparse.ArgumentParser(prog="tck", description="Runs the openCypher TCK.")
    parser.add_argument("folder", type=Path, help="the folder that holds features/ and graphs/")
    parser.add_argument("pattern", nargs="?", default="", help="selects scenarios by name")
    options = parser.parse_args()
    if not (options.folder / "features").is_dir():
        parser.error(f"{options.folder / 'features'} does not exist")
    exit_on_termination()
    with Cluster() as cluster:
        cluster.create_database("tck").close()
        return 0 if report(cluster, "tck", options.folder, options.pattern) else 1


if __name__ == "__main__":
    sys.exit(main())
