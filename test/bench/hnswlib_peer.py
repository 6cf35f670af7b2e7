"""Times Debian's hnswlib in process. Run by the system's Python, which has that package.

Takes a metric, a .npz file of vectors, queries and widths, and a name under which to save its times
and answers.
"""

import sys
import time

import hnswlib  # type: ignore[import-untyped]
import numpy as np


def main(metric: str, source: str, target: str) -> None:
    given = np.load(source)
    vectors, queries = given["vectors"], given["queries"]
    start = time.perf_counter()
    index = hnswlib.Index(metric, vectors.shape[1])
    index.init_index(len(vectors), M=16, ef_construction=200)
    index.add_items(vectors)
    build = time.perf_counter() - start
    seconds, answers = [], []
    for width in given["widths"]:
        index.set_ef(int(width))
        start = time.perf_counter()
        answers.append([index.knn_query(query, 10, num_threads=1)[0][0] for query in queries])
        seconds.append(time.perf_counter() - start)
    np.savez(target, build=build, seconds=seconds, answers=answers)


if __name__ == "__main__":
    main(*sys.argv[1:])
