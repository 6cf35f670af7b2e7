"""Runs the chosen suites and prints their results as Markdown."""

import sys

from harness import SHARED
from harness.cluster import exit_on_termination

from . import (
    importing,
    long_statement,
    options,
    reads,
    reasoning,
    search,
    text_search,
    vector_filters,
    vector_search,
    writes,
)
from .timing import DisagreementError

SUITES = {
    "social": reads.social,
    "point": reads.point_reads,
    "writes": writes.writes,
    "statement": long_statement.long_statement,
    "import": importing.import_social,
    "shuffled": reads.shuffled,
    "large": reads.large,
    "bfs": search.breadth_first,
    "vectors": vector_search.through_sql,
    "filters": vector_filters.in_cypher,
    "text": text_search.glosses,
    "algorithms": reasoning.algorithms,
    "signals": reasoning.signals,
}
_SELF_CONTAINED = {"point", "writes", "bfs", "vectors", "filters", "algorithms", "signals", "text"}


def main() -> None:
    chosen = options.parse(SUITES)
    exit_on_termination()
    for name in chosen.suites:
        print(f"\n## {SUITES[name].__doc__}\n", flush=True)
        if name in _SELF_CONTAINED or (SHARED / "data").is_dir():
            SUITES[name](chosen)
        else:
            print(f"Skipped: {SHARED / 'data'} does not exist.")


if __name__ == "__main__":
    try:
        main()
    except DisagreementError as error:
        sys.exit(f"wrong answer: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
