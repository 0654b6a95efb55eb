"""GraphML. Nested graphs are read as one, and ports count as their node."""

import re
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.columns.cells import Numeral, flag_in
from netrel._io.draft import Draft, Options, located
from netrel._io.graphs.graph import Edge, Vertex, graph_draft
from netrel._io.numbers import integer_or_text
from netrel._io.size_limits import MOST_CELLS
from netrel._io.xml_walk import walk

# The text is decoded already, and a DOCTYPE that only points to a DTD is never followed.
_DECLARATION = re.compile(r"\A\s*+<\?xml\s[^>]*>")
_PLAIN_DOCTYPE = re.compile(r"<!DOCTYPE\s+graphml[^<>\[]*+>")
INTEGER_MARKS = {"label": "netrel_integer_label", "name": "netrel_integer_name"}
"""The attributes that mark a label or a name as an integer that was written as text.

A GraphML key has one type, so integers among text cannot be written as integers.
"""


class _Key(NamedTuple):
    """A declared attribute. Its `domain` is what may have it: "node", "edge", "all" and so on."""

    name: str
    domain: str
    kind: str = "string"

    def value(self, text: str) -> int | str:
        """The value of a <data>. A real number stays text, to keep all its digits."""
        text = text.strip()
        if self.kind == "boolean" and text.casefold() in ("true", "false"):
            return text.casefold() == "true"
        if self.kind in ("int", "long"):
            return integer_or_text(text)
        return Numeral(text) if self.kind in ("float", "double") and "," not in text else text


def read_graphml(text: str, options: Options) -> Draft:
    # Their line ends stay, so that messages name the right line.
    for pattern in (_DECLARATION, _PLAIN_DOCTYPE):
        text = pattern.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)
    document = _Document(options)
    walk(text, document.start, document.end)
    if len(document.defaults) * (len(document.vertices) + len(document.edges)) > MOST_CELLS:
        raise InputError(f"the defaults make more than {MOST_CELLS:,} values, which is the limit")
    for key, value in document.defaults.items():
        owners: list[Vertex | Edge] = []
        owners += document.vertices if key.domain in ("node", "all") else []
        owners += document.edges if key.domain in ("edge", "all") else []
        for owner in owners:
            owner.attributes.setdefault(key.name, value)
    return graph_draft(
        document.vertices, document.edges, document.attributes, options, label="label"
    )


class _Document:
    """Gathers the vertices, edges and default values of a file while `walk` visits its elements."""

    def __init__(self, options: Options) -> None:
        self.vertices: list[Vertex] = []
        self.edges: list[Edge] = []
        self.attributes: dict[str, Any] = {}
        self.defaults: dict[_Key, int | str] = {}
        self._options = options
        # Some programs give one id to a key for nodes and to another for edges.
        self._keys: dict[str, dict[str, _Key]] = {}
        # This is the key of the <key> or <data> element that was opened last.
        self._key = _Key("", "")
        self._has_graph = False
        # Graphs may nest, so these are stacks: of the open graphs, and of the open nodes and edges.
        self._edge_defaults: list[str | None] = []
        self._owners: list[Vertex | Edge] = []
        # The editor yEd keeps labels and coordinates in its drawing of each owner. They count where
        # no attribute gives them.
        self._drawn: list[dict[str, Any]] = []

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None:
        if path[0] != "graphml":
            raise InputError(f"this XML is <{path[0]}>, not <graphml>")
        tag = path[-1]
        if _is_inside_value(path):
            if tag == "Geometry" and self._drawn:
                self._drawn[-1] |= {axis: attributes.get(axis) for axis in "xy"}
            elif tag == "Arrows" and self._owners and isinstance(self._owners[-1], Edge):
                at_source, at_target = (attributes.get(end, "none") for end in ("source", "target"))
                self._owners[-1].arrowheads = at_source != "none", at_target != "none"
        elif tag == "key":
            self._declare(attributes)
        elif tag == "data":
            key_id = _required(attributes, "key", tag)
            # Some programs use a name as the key, and declare none.
            keys = self._keys.get(key_id, {"all": _Key(key_id, "all")})
            self._key = keys.get(path[-2]) or next(iter(keys.values()))
        elif tag == "graph":
            self._open_graph(attributes)
        elif tag in ("node", "edge"):
            if path[-2] != "graph":
                raise InputError(f"<{tag}> must stand in a <graph>")
            self._open_item(tag, attributes, f"line {line}")
        elif tag in ("hyperedge", "locator"):
            raise InputError(f"a <{tag}> cannot be read as links between two nodes")

    def end(self, path: list[str], text: str) -> None:
        tag = path[-1]
        if _is_inside_value(path):
            if tag == "NodeLabel" and text.strip() and self._drawn:
                self._drawn[-1].setdefault("label", text.strip())
        elif tag == "default" and path[-2] == "key" and text.strip():
            self.defaults[self._key] = self._key.value(text)
        elif tag == "data" and path[-2] in ("node", "edge") and text.strip():
            name, value = self._key.name, self._key.value(text)
            if self._owners[-1].attributes.setdefault(name, value) != value:
                raise InputError(f"this {path[-2]} has two values for {name!r}")
        elif tag == "data" and path[1:] == ["graph", "data"]:
            self.attributes[self._key.name] = self._key.value(text)
        elif tag == "graph":
            self._edge_defaults.pop()
        elif tag in ("node", "edge"):
            owner = self._owners.pop()
            owner.attributes = self._drawn.pop() | owner.attributes
            _restore_integers(owner.attributes)

    def _declare(self, attributes: dict[str, str]) -> None:
        key_id = _required(attributes, "id", "key")
        keys, domain = self._keys.setdefault(key_id, {}), attributes.get("for", "all")
        if domain in keys or (keys and "all" in (domain, *keys)) or self._has_graph:
            raise InputError(f"the key {key_id!r} must be declared once, before the graph")
        name, kind = attributes.get("attr.name", key_id), attributes.get("attr.type", "string")
        self._key = keys[domain] = _Key(name, domain, kind)

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self._has_graph and not self._owners:
            raise InputError("a second graph begins here; a file must hold one")
        if self._owners and isinstance(self._owners[-1], Vertex):
            self._owners[-1].is_group = True
        self._has_graph = True
        self._edge_defaults.append(attributes.get("edgedefault"))

    def _open_item(self, tag: str, attributes: dict[str, str], place: str) -> None:
        if tag == "node":
            self.vertices.append(Vertex(place, _required(attributes, "id", tag)))
        else:
            source, target = (_required(attributes, end, tag) for end in ("source", "target"))
            is_directed = self._is_directed(attributes)
            self.edges.append(Edge(place, source, target, is_directed, key=attributes.get("id")))
        self._owners.append(self.vertices[-1] if tag == "node" else self.edges[-1])
        self._drawn.append({})

    def _is_directed(self, attributes: dict[str, str]) -> bool:
        if "directed" in attributes:
            with located("directed"):
                return flag_in(attributes["directed"])
        default = (self._edge_defaults[-1] or "").strip().casefold()
        if default not in ("directed", "undirected") and self._options.directed is None:
            raise InputError(
                f"the graph has no edgedefault of directed or undirected; set {option('directed')}"
            )
        return default == "directed"


def _restore_integers(attributes: dict[str, Any]) -> None:
    """Turn a label or a name back into an integer where one of `INTEGER_MARKS` says so."""
    for name, mark in INTEGER_MARKS.items():
        if mark in attributes:
            with located(mark):
                is_integer = flag_in(attributes.pop(mark))
            if is_integer and isinstance(attributes.get(name), str):
                attributes[name] = integer_or_text(attributes[name])


def _is_inside_value(path: list[str]) -> bool:
    """Whether an element is part of a value or a description, where any tag may stand."""
    return not {"data", "default", "desc"}.isdisjoint(path[:-1])


def _required(attributes: dict[str, str], name: str, tag: str) -> str:
    if name not in attributes:
        raise InputError(f"this <{tag}> has no {name}")
    return attributes[name].strip()
