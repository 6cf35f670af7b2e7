"""Generates a larger, more skewed social network from the shared one.

Every node is copied `scale` times, and the first copy keeps its id, so the queries' parameters
stay valid. Each copy of a relationship starts at the matching copy of its source. It ends at a
copy of its target drawn from a Zipf distribution, whose favourite differs from node to node. So
the copies form one graph, in which the hubs grow and the other nodes shrink.
"""

import itertools
import random
import zlib
from pathlib import Path

from social.files import CsvFile, read_folder

_ID_STRIDE = 1 << 48  # Above every original id.


def enlarge(files: list[CsvFile], scale: int, folder: Path) -> list[CsvFile]:
    generator = random.Random(1)
    weights = list(itertools.accumulate(1 / rank for rank in range(1, scale + 1)))
    for file in files:
        header, *lines = file.path.read_text().splitlines()
        path = folder / file.path.parent.name / file.path.name
        path.parent.mkdir(exist_ok=True)
        with path.open("w") as output:
            print(header, file=output)
            for copy in range(scale):
                ranks = generator.choices(range(scale), cum_weights=weights, k=len(lines))
                for line, rank in zip(lines, ranks, strict=True):
                    first, second, *rest = line.split("|", 2)
                    if not file.holds_nodes:
                        target_copy = (zlib.crc32(second.encode()) + rank) % scale
                        second = str(int(second) + target_copy * _ID_STRIDE)
                    output.write("|".join([str(int(first) + copy * _ID_STRIDE), second, *rest]))
                    output.write("\n")
    return read_folder(folder)
