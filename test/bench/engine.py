"""What the query benchmark needs of a database system."""

from collections.abc import Callable
from typing import Protocol

from social.files import CsvFile
from social.queries import Parameters, Query, Rows

# Returns the rows, and the seconds from sending the query to having them all.
Prepared = Callable[[Parameters], tuple[Rows, float]]


class Engine(Protocol):
    name: str
    warm_up_seconds: float

    def prepare(self, query: Query) -> Prepared: ...


class ExternalEngine(Engine, Protocol):
    """One that keeps its own copy of the data, outside PostgreSQL."""

    def load(self, files: list[CsvFile]) -> None: ...
