"""Reads GraphML and GEXF."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..dialects import LABELS_KEY, TYPE_KEY, VERSION, XML_MARK, XML_TYPE
from ..values import Properties, Value
from . import cells
from .records import Records
from .source import Source, shown
from .xml_elements import Element, elements

_WANTED = {"key", "attributes", "node", "edge", "hyperedge"}
# How TinkerPop and APOC name them.
_NAMING_KEYS = {"node": ("labelV", "labels"), "edge": ("labelE",)}
_GEXF_LIST_ITEM = re.compile(r""""([^"]*)"|'([^']*)'|([^,|;\s][^,|;]*)""")


@dataclass(frozen=True)
class _Key:
    name: str
    type: str
    read: Callable[[str], Value]
    default: Element | None


def _gexf_list(read_item: Callable[[str], Value]) -> Callable[[str], Value]:
    return lambda text: [
        read_item("".join(groups).strip()) for groups in _GEXF_LIST_ITEM.findall(text.strip("[] "))
    ]


class _Reader:
    def __init__(self, source: Source, records: Records, root: Element) -> None:
        self._source = source
        self._records = records
        self._is_gexf = root.name == "gexf"
        self._keys: dict[str, dict[str, _Key]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, Properties] = {"node": {}, "edge": {}}
        self._is_export = XML_MARK in root.attributes
        records.space = source.own_space
        if self._is_export:
            if (version := root.attributes[XML_MARK]) != VERSION:
                cause = f"version {shown(version)} of the format is not supported"
                raise source.error(root.line, cause)
            records.mark_as_export()

    def read(self, element: Element) -> None:
        if element.name == "key":
            domain = element.attributes.get("for", "all")
            self._declare(element, ["node", "edge"] if domain == "all" else [domain])
        elif element.name == "attributes":
            for attribute in element.find("attribute"):
                self._declare(attribute, [element.attributes.get("class", "node")])
        elif element.name == "hyperedge":
            raise self._source.error(element.line, "hyperedges are not supported")
        else:
            self._entity(element)

    def _required(self, element: Element, name: str) -> str:
        if name not in element.attributes:
            raise self._source.error(element.line, f'<{element.name}> has no "{name}"')
        return element.attributes[name]

    def _declare(self, element: Element, domains: list[str]) -> None:
        id, given = self._required(element, "id"), element.attributes
        kind = given.get(XML_TYPE) or given.get("attr.type") or given.get("type", "string")
        item = kind.removeprefix("list") if self._is_gexf else given.get("attr.list", kind)
        if not cells.is_type(item):
            raise self._source.error(element.line, f"unknown type {shown(item)}")
        is_list = item != kind or "attr.list" in given
        read = _gexf_list(cells.reader(item)) if is_list else cells.reader(item)
        name = given.get("attr.name", given.get("title", id))
        key = _Key(name, kind, read, next(element.find("default"), None))
        for domain in self._keys.keys() & domains:
            self._keys[domain][id] = key
            if key.default:
                self._defaults[domain][name] = self._value(key, key.default.text, element.line)

    def _value(self, key: _Key, text: str, line: int) -> Value:
        if not text.strip() and key.read is not str:
            return None
        try:
            return key.read(text)
        except ValueError:
            cause = f"{shown(text)} for {shown(key.name)} is not of type {key.type}"
            raise self._source.error(line, cause) from None

    def _data(self, entity: Element) -> Iterator[tuple[str, str, Value]]:
        """The id, the name and the value of each datum."""
        for datum in entity.find("attvalue") if self._is_gexf else entity.children:
            if datum.name not in ("data", "attvalue"):
                continue
            given = datum.attributes
            id = given.get("key") or given.get("for") or given.get("id", "")
            key = self._keys[entity.name].get(id)
            if datum.children:  # A drawing by yEd, of which only the text is data.
                texts = (label.text.strip() for label in datum.find("NodeLabel", "EdgeLabel"))
                if label := next(filter(None, texts), None):
                    yield id, "label", label
            elif key:
                yield id, key.name, self._value(key, given.get("value", datum.text), datum.line)
            elif id in ("label", "labels"):  # APOC does not always declare these.
                yield id, id, datum.text
            else:
                raise self._source.error(datum.line, f"key {shown(id)} is not declared")

    def _gexf_extras(self, entity: Element) -> Properties:
        given = entity.attributes
        extras: Properties = {name: given[name] for name in ("label", "kind") if name in given}
        if "weight" in given:
            key = _Key("weight", "double", cells.reader("double"), None)
            extras["weight"] = self._value(key, given["weight"], entity.line)
        return extras

    def _entity(self, entity: Element) -> None:
        properties: Properties = {}
        names: Value = None
        for id, name, value in self._data(entity):
            if self._is_export:
                is_naming = id in (LABELS_KEY, TYPE_KEY)
            else:
                is_naming = not self._is_gexf and name in _NAMING_KEYS[entity.name]
            if is_naming:
                names = value
            elif name in properties and properties[name] != value and name != "label":
                hint = "Values that change over time are not supported."
                raise self._source.error(entity.line, f"{shown(name)} has two values", hint=hint)
            else:
                properties[name] = value
        if self._is_gexf and not self._is_export:
            properties = self._gexf_extras(entity) | properties
            names = properties.pop("kind", None) if entity.name == "edge" else None
        elif not self._is_export:
            names = names or entity.attributes.get("labels" if entity.name == "node" else "label")
            if names and properties.get("label") == names:
                del properties["label"]
        properties = self._defaults[entity.name] | properties
        if entity.name == "node":
            id = self._required(entity, "id")
            self._records.node(entity.line, cells.as_id(id), names, properties)
        else:
            ends = (cells.as_id(self._required(entity, end)) for end in ("source", "target"))
            self._records.relationship(entity.line, next(ends), next(ends), names, properties)


def read_xml(text: Iterator[str], source: Source, records: Records) -> None:
    found = elements(text, source, _WANTED)
    root = next(found)
    if root.name not in ("graphml", "gexf"):
        raise source.error(root.line, f"the document is <{root.name}>, not GraphML or GEXF")
    reader = _Reader(source, records, root)
    for element in found:
        reader.read(element)
