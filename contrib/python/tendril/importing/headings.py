"""What each column of a table means, from its heading and the options."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from .cells import is_type, unescaped
from .options import EndOption, Options
from .source import shown
from .staging import DEFAULT_KEY

_ROLES = {"id": "id", "label": "labels", "start_id": "source", "end_id": "target", "type": "type"}
_NEPTUNE_ROLES = {"~id": "id", "~label": "labels", "~from": "source", "~to": "target"}
_USUAL_ENDS = [("source", "target"), ("src", "dst"), ("from", "to")]
_TYPED = re.compile(
    r"(?P<name>.*?)\s*:\s*(?P<type>\w+(?:\[\])?)\s*(?:\((?P<space>[^()]*)\))?(?P<list>\[\])?"
    r"\s*(?:\{(?P<settings>.*)\})?",
    re.DOTALL,
)


class HeadingError(Exception):
    """The arguments are a cause and a hint."""


@dataclass
class Heading:
    name: str
    role: str = "property"  # Or "ignore", or a value of _ROLES.
    type: str | None = None  # None if it is to be inferred.
    space: str = ""
    settings: dict[str, str] = field(default_factory=dict)


def fold(name: str) -> str:
    """The form in which names are compared."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _parse(text: str) -> Heading:
    if fold(text) in _NEPTUNE_ROLES:
        return Heading("", _NEPTUNE_ROLES[fold(text)])
    found = _TYPED.fullmatch(text)
    if not found:
        return Heading(text)
    kind = found["type"].lower() + (found["list"] or "")
    pairs = (setting.partition(":") for setting in (found["settings"] or "").split(","))
    settings = {fold(name): value.strip(" '\"") for name, _, value in pairs if name.strip()}
    # A name such as "rdf:type" or "dc:id" is not one of neo4j-admin's.
    if kind in _ROLES and (not found["name"] or found["type"].isupper() or kind.endswith("id")):
        id_type = settings.pop("id-type", "").lower() or None
        return Heading(found["name"], _ROLES[kind], id_type, found["space"] or "", settings)
    if kind == "ignore":
        return Heading(found["name"], "ignore")
    if not is_type(kind):
        return Heading(text)
    try:
        return Heading(str(unescaped(found["name"])), type=kind, settings=settings)
    except ValueError:
        return Heading(found["name"], type=kind, settings=settings)


def is_header(cells: Sequence[str], options: Options) -> bool:
    """Whether a row has a column that only a header would name."""
    ends = [end.column for end in (options.source, options.target) if end]
    wanted = {fold(name) for name in [options.key or DEFAULT_KEY, "source", *ends]}
    return any(
        fold(heading.name) in wanted or (cell[:1] in ":~" and heading.role != "property")
        for cell in cells
        for heading in [_parse(cell)]
    )


class Layout:
    """With `typed`, the values have types of their own, and headings do not declare any."""

    def __init__(self, texts: Sequence[str], options: Options, *, typed: bool = False) -> None:
        self.headings = [_parse(text) for text in texts]
        self._options = options
        # neo4j-admin's and Neptune's headers say what the file holds.
        self.declared = any(self.position(role) is not None for role in ("id", "source", "target"))
        for position, (text, heading) in enumerate(zip(texts, self.headings, strict=True)):
            if heading.role == "property" and typed:
                self.headings[position] = Heading(text)
            elif heading.role == "property" and self.declared and not heading.type:
                self._take_as_string(heading)
        if self.declared:
            self._complete_declared(texts)
        else:
            self._assign_roles()
        self._apply_column_options()
        self._check()

    def position(self, role: str) -> int | None:
        return next((i for i, heading in enumerate(self.headings) if heading.role == role), None)

    def positions(self, role: str) -> list[int]:
        return [i for i, heading in enumerate(self.headings) if heading.role == role]

    @property
    def has_relationships(self) -> bool:
        return self.position("source") is not None

    @property
    def has_nodes(self) -> bool:
        """With both, a row without ends is a node."""
        roles = {heading.role for heading in self.headings}
        return not self.has_relationships or roles >= {"id", "labels", "type"}

    @property
    def key(self) -> str | None:
        """The property that keeps a node's id."""
        position = self.position("id")
        return None if position is None else self.headings[position].name or None

    @property
    def end_options(self) -> tuple[EndOption, EndOption]:
        source, target = (self.headings[self.positions(role)[0]] for role in ("source", "target"))
        return (
            self._options.source or EndOption(source.name),
            self._options.target or EndOption(target.name),
        )

    def _find(self, name: str) -> Heading | None:
        free = [heading for heading in self.headings if heading.role == "property"]
        matches = [heading for heading in free if heading.name == name]
        matches += [heading for heading in free if fold(heading.name) == fold(name)]
        return matches[0] if matches else None

    def _missing(self, name: str) -> HeadingError:
        names = ", ".join(shown(heading.name) for heading in self.headings[:20])
        return HeadingError(f"there is no column {shown(name)}", f"The columns are {names}.")

    def _take_as_string(self, heading: Heading) -> None:
        if found := _TYPED.fullmatch(heading.name):
            raise HeadingError(
                f"column {shown(heading.name)} has the unknown type {shown(found['type'])}",
                'If the colon is part of the name, add ":string".',
            )
        heading.type = "string"

    def _complete_declared(self, texts: Sequence[str]) -> None:
        neptune = any(fold(text) in _NEPTUNE_ROLES for text in texts)
        for heading in self.headings:
            if heading.role == "labels" and not self.has_nodes:
                heading.role = "type"
            elif heading.role == "id" and not self.has_nodes:
                heading.role = "property" if heading.name else "ignore"
            elif heading.role == "id" and not heading.name:
                key = self._options.key or (DEFAULT_KEY if neptune else "")
                heading.name = "" if any(other.name == key for other in self.headings) else key
            elif neptune and heading.type in ("date", "date[]"):
                heading.type = heading.type.replace("date", "instant")

    def _usual_ends(self) -> tuple[str, str] | None:
        options = self._options
        if options.source or options.target:
            return (
                options.source.column if options.source else "source",
                options.target.column if options.target else "target",
            )
        if options.label and not options.type and self._find(options.key or DEFAULT_KEY):
            return None
        # A table of letters has "from" and "to" as well.
        keyed = self._find(options.key or DEFAULT_KEY) and not options.type
        pairs = _USUAL_ENDS[:1] if keyed else _USUAL_ENDS
        return next((pair for pair in pairs if all(map(self._find, pair))), None)

    def _assign_roles(self) -> None:
        options = self._options
        ends = self._usual_ends()
        key = options.key or DEFAULT_KEY
        self._undo_capitals([options.key, *(ends or ())] if options.source else [options.key])
        if ends and all(map(self._find, ends)):
            roles = {"source": ends[0], "target": ends[1], "type": "" if options.type else "type"}
        elif ends and not self._find(key):
            raise self._missing(next(name for name in ends if not self._find(name)))
        elif options.key and not self._find(key):
            raise self._missing(key)
        else:
            roles = {"id": key, "labels": "" if options.label else "labels"}
        for role, name in roles.items():
            if name and (heading := self._find(name)):
                heading.role, heading.name = role, name

    def _undo_capitals(self, given: Sequence[str | None]) -> None:
        """Where "id" is asked for and the header says ID,NAME or Id,Name, "name" is meant too."""
        names = [heading.name for heading in self.headings if heading.name]
        asked = [name for name in given if name and name.islower() and self._find(name)]
        capitalized = all(name in (name.upper(), name.title()) for name in names)
        if asked and capitalized and len({name.lower() for name in names}) == len(names):
            for heading in self.headings:
                heading.name = heading.name.lower()

    def _apply_column_options(self) -> None:
        types = {fold(name): kind for name, kind in self._options.column}
        wanted = self._options.properties
        kept = None if wanted is None else set(map(fold, wanted))
        for heading in self.headings:
            name = fold(heading.name)
            heading.type = types.get(name, heading.type)
            unwanted = heading.role == "property" and kept is not None and name not in kept
            if unwanted or heading.type == "ignore":
                heading.role = "ignore"

    def _check(self) -> None:
        for role in ("id", "source", "target", "type"):
            if len(self.positions(role)) > 1:
                raise HeadingError(f"more than one column holds the {role}", None)
        if self.has_relationships != (self.position("target") is not None):
            raise HeadingError("there is a column for one end, but not for the other", None)
        seen = set()
        for heading in self.headings:
            if heading.role in ("property", "id") and heading.name:
                if heading.name in seen:
                    raise HeadingError(f"two columns are named {shown(heading.name)}", None)
                seen.add(heading.name)
            unknown = heading.settings.keys() - {"label", "crs", "coordinatetype", "dimensions"}
            if unknown:
                raise HeadingError(f"setting {shown(min(unknown))} is not supported", None)
