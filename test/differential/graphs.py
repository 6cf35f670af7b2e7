"""Small random graphs, with loops, parallel relationships, missing properties and indexes."""

from dataclasses import dataclass
from random import Random

LABELS = ["A", "B", "C"]
TYPES = ["R", "S", "T"]

# Every entity also has a unique integer k. No float is whole: 1 and 1.0 are equivalent, and which
# of them DISTINCT or min() keeps is not defined.
PROPERTIES = {
    "i": ["0", "1", "2", "3", "-1"],
    "f": ["0.5", "1.5", "-2.25"],
    "s": ["''", "'a'", "'ab'", "'abc'", "'B'", "'é'"],
    "b": ["true", "false"],
    "l": ["[1]", "[1, 2]", "[2, 1, 2]", "[0, 3]"],
    "d": ["date('2020-01-31')", "date('2020-02-29')", "date('1999-12-31')"],
    "m": ["1", "2", "1.5", "'1'", "'a'", "true", "[1]", "['a']", "date('2020-01-31')"],
}

_INDEXES = [
    *(f"(e:{label}) ON (e.{key})" for label in "AB" for key in "kism"),
    "(e:A) ON (e.i, e.s)",
    "(e:C) ON (e.m, e.i)",
    "(e:C) ON (e.d)",
    "(e:C) ON (e.l)",
    "(e:B) ON (e.f)",
    "()-[e:R]-() ON (e.i)",
    "()-[e:S]-() ON (e.s)",
]


@dataclass(frozen=True)
class Graph:
    script: str
    indexes: tuple[str, ...] = ()  # Each as it follows CREATE INDEX FOR.


def _properties(random: Random, number: int, keys: str) -> str:
    entries = [f"{key}: {random.choice(PROPERTIES[key])}" for key in keys if random.random() < 0.75]
    return "{" + ", ".join([f"k: {number}", *entries]) + "}"


def random_graph(random: Random) -> Graph:
    size = random.randint(5, 10)
    parts = []
    for number in range(size):
        labels = "".join(f":{label}" for label in LABELS if random.random() < 0.5)
        parts.append(f"(n{number}{labels} {_properties(random, number, 'ifsbldm')})")
    for number in range(random.randint(size, 13)):
        source, target = random.randrange(size), random.randrange(size)
        inside = f":{random.choice([*TYPES, 'R'])} {_properties(random, number, 'ifsb')}"
        parts.append(f"(n{source})-[{inside}]->(n{target})")
    indexes = random.sample(_INDEXES, random.choice([0, 4, 8]))
    return Graph("CREATE " + ", ".join(parts), tuple(indexes))
