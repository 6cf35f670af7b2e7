"""Who asks, and what."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Caller:
    read_only: bool
    role: str | None = None  # None is the user of the connection string.
    key: str | None = None
    address: str | None = None


@dataclass(frozen=True)
class Query:
    text: str
    params: Mapping[str, object] = field(default_factory=dict)
    may_write: bool = False


def quote(name: str) -> str:
    """A label, a type or a property key, as it is written in Cypher."""
    return "`" + name.replace("\\", "\\u005c").replace("`", "``") + "`"
