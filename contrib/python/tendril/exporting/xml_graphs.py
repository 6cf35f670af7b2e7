"""Writes GraphML and GEXF. A property has one key for each type that its values have."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from ..dialects import LABELS_KEY, TYPE_KEY, VERSION, XML_MARK, XML_NAMESPACE, XML_TYPE
from ..errors import CommandError
from ..values import Value, kind_of, to_literal, to_text
from .drawing import NOT_XML, NodeIds, caption, labels_text
from .reading import Entity, Node
from .survey import Kinds, surveyed

_PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MARK = f'xmlns:tendril="{XML_NAMESPACE}" {XML_MARK}="{VERSION}"'
_NATIVE = ("boolean", "long", "double", "string")


def _kind(value: Value) -> str:
    return "value" if isinstance(value, str) and NOT_XML.search(value) else kind_of(value)


class _Key(NamedTuple):
    id: str
    name: str
    kind: str

    def declaration(self, name_attribute: str, type_attribute: str) -> str:
        if NOT_XML.search(self.name):
            raise CommandError(f"XML cannot hold the name of property {to_literal(self.name)}")
        kind = f'"{self.kind}"' if self.kind in _NATIVE else f'"string" {XML_TYPE}="{self.kind}"'
        return f'id="{self.id}" {name_attribute}={quoteattr(self.name)} {type_attribute}={kind}'


class _Keys:
    """Those of nodes or of edges, after the one for labels or types."""

    def __init__(self, kinds: Kinds, naming_id: str, prefix: str) -> None:
        name = naming_id
        while name in kinds:
            name = f":{name}"
        self._naming = _Key(naming_id, name, "escaped" if naming_id == TYPE_KEY else "string")
        pairs = [(name, kind) for name in kinds for kind in sorted(kinds[name])]
        self._keys = {pair: _Key(f"{prefix}{i}", *pair) for i, pair in enumerate(pairs)}

    def __iter__(self) -> Iterator[_Key]:
        return iter([self._naming, *self._keys.values()])

    def data(self, entity: Entity) -> Iterator[tuple[str, str]]:
        """A key's id and the text for it."""
        if not isinstance(entity, Node):
            needs_quotes = entity.type.startswith("'") or entity.type.isspace()
            needs_quotes |= bool(NOT_XML.search(entity.type))
            yield self._naming.id, to_literal(entity.type) if needs_quotes else entity.type
        elif entity.labels:
            yield self._naming.id, labels_text(entity.labels)
        for name, value in entity.properties.items():
            kind = _kind(value)
            yield self._keys[name, kind].id, (to_literal if kind == "value" else to_text)(value)


def _place(entity: Entity, ids: NodeIds) -> str:
    if isinstance(entity, Node):
        return f"id={quoteattr(ids[entity.number])}"
    return f"source={quoteattr(ids[entity.source])} target={quoteattr(ids[entity.target])}"


def _all_keys(nodes: Kinds, relationships: Kinds) -> dict[str, _Keys]:
    return {"node": _Keys(nodes, LABELS_KEY, "v"), "edge": _Keys(relationships, TYPE_KEY, "e")}


def graphml_text(entities: Iterable[Entity]) -> Iterator[str]:
    ids = NodeIds()
    with surveyed(ids.noting(entities), _kind) as survey:
        keys = _all_keys(survey.nodes, survey.relationships)
        yield f'{_PROLOG}<graphml xmlns="http://graphml.graphdrawing.org/xmlns" {_MARK}>\n'
        for tag in keys:
            for key in keys[tag]:
                yield f'  <key for="{tag}" {key.declaration("attr.name", "attr.type")}/>\n'
        yield '  <graph edgedefault="directed">\n'
        for entity in (entity for batch in survey.batches for entity in batch):
            tag = "node" if isinstance(entity, Node) else "edge"
            data = "".join(
                f'<data key="{id}">{escape(text, {chr(13): "&#13;"})}</data>'
                for id, text in keys[tag].data(entity)
            )
            yield f"    <{tag} {_place(entity, ids)}>{data}</{tag}>\n"
        yield "  </graph>\n</graphml>\n"


def _gexf_element(entity: Entity, number: int, ids: NodeIds, keys: dict[str, _Keys]) -> str:
    if isinstance(entity, Node):
        tag, extras = "node", f"label={quoteattr(caption(entity, ids[entity.number]))}"
    else:
        tag, extras = "edge", f'id="{number}" label={quoteattr(caption(entity, entity.type))}'
        if type(weight := entity.properties.get("weight")) in (int, float):
            extras += f' weight="{to_text(weight)}"'
    data = "".join(
        f'<attvalue for="{id}" value={quoteattr(text)}/>' for id, text in keys[tag].data(entity)
    )
    return f"      <{tag} {_place(entity, ids)} {extras}><attvalues>{data}</attvalues></{tag}>\n"


def gexf_text(entities: Iterable[Entity]) -> Iterator[str]:
    ids = NodeIds()
    with surveyed(ids.noting(entities), _kind) as survey:
        keys = _all_keys(survey.nodes, survey.relationships)
        yield f'{_PROLOG}<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2" {_MARK}>\n'
        yield '  <graph defaultedgetype="directed" mode="static">\n'
        for tag in keys:
            yield f'    <attributes class="{tag}" mode="static">\n'
            for key in keys[tag]:
                yield f"      <attribute {key.declaration('title', 'type')}/>\n"
            yield "    </attributes>\n"
        yield "    <nodes>\n"
        between, edges = "    </nodes>\n    <edges>\n", 0
        for entity in (entity for batch in survey.batches for entity in batch):
            if not isinstance(entity, Node):
                yield "" if edges else between
                edges += 1
            yield _gexf_element(entity, edges, ids, keys)
        yield ("" if edges else between) + "    </edges>\n  </graph>\n</gexf>\n"
