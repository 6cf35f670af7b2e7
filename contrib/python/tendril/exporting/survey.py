"""Most formats declare their columns first, so the data is read once, noted and kept in a file."""

import contextlib
import itertools
import pickle
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from ..values import Value
from .reading import Entity, Node

Item = TypeVar("Item")
Kinds = dict[str, set[str]]  # For each property, the kinds of its values.


@contextlib.contextmanager
def spooled(items: Iterable[Item]) -> Iterator[Iterator[list[Item]]]:
    """Takes all the items at once, and gives them back in batches."""
    source, count = iter(items), 0
    with tempfile.TemporaryFile() as file:
        while batch := list(itertools.islice(source, 5000)):
            pickle.dump(batch, file)
            count += 1
        file.seek(0)
        yield (pickle.load(file) for _ in range(count))


class Survey(NamedTuple):
    nodes: Kinds
    relationships: Kinds
    batches: Iterator[list[Entity]]

    def both(self) -> Kinds:
        names = sorted(self.nodes.keys() | self.relationships.keys())
        return {n: self.nodes.get(n, set()) | self.relationships.get(n, set()) for n in names}


@contextlib.contextmanager
def surveyed(entities: Iterable[Entity], kind_of: Callable[[Value], str]) -> Iterator[Survey]:
    nodes: Kinds = defaultdict(set)
    relationships: Kinds = defaultdict(set)

    def note(entity: Entity) -> Entity:
        kinds = nodes if isinstance(entity, Node) else relationships
        for name, value in entity.properties.items():
            kinds[name].add(kind_of(value))
        return entity

    with spooled(map(note, entities)) as batches:
        yield Survey(dict(sorted(nodes.items())), dict(sorted(relationships.items())), batches)
