"""The labels and the type of an entity, from the file, the options and the defaults."""

import re
from collections.abc import Sequence

from .options import Options
from .source import Source
from .staging import DEFAULT_LABEL, DEFAULT_TYPE


def labels_for(
    own: Sequence[str], options: Options, key: str | None, space: str = ""
) -> tuple[str, ...]:
    """A key is unique within the first label, so a node with a key needs one."""
    labels = list(dict.fromkeys([*options.label, *own]))
    if space in labels:
        labels.insert(0, labels.pop(labels.index(space)))
    return tuple(labels) if labels or not key else (space or DEFAULT_LABEL,)


def type_for(own: str | None, options: Options, source: Source) -> str:
    in_name = re.fullmatch(r"\w+-([A-Z][A-Z0-9_]*)-\w+", source.stem)  # Person-KNOWS-Person.csv
    return own or options.type or (in_name[1] if in_name else DEFAULT_TYPE)
