"""GML, the Graph Modelling Language: lists of keys and values, in which keys may repeat."""

import re
from html.entities import html5
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._io.columns.cells import flag_in
from netrel._io.draft import Draft, Options, located
from netrel._io.graphs.graph import Edge, Vertex, graph_draft
from netrel._io.numbers import integer_or_text
from netrel._io.size_limits import check_depth
from netrel._io.text import with_plain_line_ends

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"#]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_CHARACTER_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32}));")


class _Entry(NamedTuple):
    """A key and its value, with the line on which the value begins."""

    line: int
    key: str
    value: Any
    """An int, a list of entries, or text. A real number stays text, to keep all its digits."""


def read_gml(text: str, options: Options) -> Draft:
    entries = _parsed(with_plain_line_ends(text))
    graphs = _lists_called(entries, "graph")
    if len(graphs) != 1:
        raise InputError(f"a GML file must hold one graph [ ... ], not {len(graphs)}")
    graph = graphs[0].value
    directed = False
    for line, key, value in graph:
        if key == "directed":
            with located(f"line {line}: directed"):
                directed = flag_in(value)
    vertices = [_vertex(entry) for entry in _lists_called(graph, "node")]
    is_from_yed = any(entry[1:] == ("Creator", "yFiles") for entry in entries)
    edges = []
    for entry in _lists_called(graph, "edge"):
        attributes = _attributes(entry.value)
        source, target = (_take(attributes, key, entry) for key in ("source", "target"))
        edge = Edge(f"line {entry.line}", source, target, directed, attributes)
        edge.key, drawn = attributes.pop("key", None), _taken_drawing(attributes)
        if is_from_yed and drawn:
            at_source, at_target = (
                drawn.get(f"{end}Arrow", "none") for end in ("source", "target")
            )
            edge.arrowheads = at_source != "none", at_target != "none"
        edges.append(edge)
    own = [entry for entry in graph if entry.key.casefold() not in ("node", "edge")]
    return graph_draft(vertices, edges, _attributes(own), options, label="label")


def _vertex(entry: _Entry) -> Vertex:
    """A node, whose coordinates may also be in the `graphics` list that editors write."""
    attributes = _attributes(entry.value)
    drawn = _taken_drawing(attributes)
    attributes = {axis: drawn.get(axis) for axis in "xy"} | attributes
    node_id = _take(attributes, "id", entry)
    return Vertex(f"line {entry.line}", node_id, attributes, attributes.get("isGroup") == 1)


def _taken_drawing(attributes: dict[str, Any]) -> dict[str, Any]:
    """Remove and return how an editor draws a node or an edge, which is no data."""
    attributes.pop("LabelGraphics", None)
    is_drawn = isinstance(attributes.get("graphics"), dict)
    drawing: dict[str, Any] = attributes.pop("graphics") if is_drawn else {}
    return drawing


def _lists_called(entries: list[_Entry], key: str) -> list[_Entry]:
    found = [entry for entry in entries if entry.key.casefold() == key]
    for entry in found:
        if not isinstance(entry.value, list):
            raise InputError(f"line {entry.line}: {key} must be followed by [")
    return found


def _attributes(entries: list[_Entry]) -> dict[str, Any]:
    """The entries as a dict, in which the values of a repeated key make a tuple."""
    values: dict[str, list[Any]] = {}
    for _, key, value in entries:
        # NetworkX puts this before the value of a list that has only one.
        if value != "_networkx_list_start":
            values.setdefault(key, []).append(
                _attributes(value) if isinstance(value, list) else value
            )
    return {key: found[0] if len(found) == 1 else tuple(found) for key, found in values.items()}


def _take(attributes: dict[str, Any], key: str, owner: _Entry) -> int | str:
    """Remove and return an attribute that `owner` must have exactly once."""
    value = attributes.pop(key, None)
    if not isinstance(value, int | str):
        raise InputError(f"line {owner.line}: this {owner.key} must have one {key}")
    return value


def _parsed(text: str) -> list[_Entry]:
    """The entries at the top level. Tokens alternate between a key and its value."""
    open_lists = [_Entry(1, "", [])]
    key = None
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        if token.startswith("#"):
            continue
        if key is not None:
            if token == "]":
                raise InputError(f"line {line}: {key} has no value")
            entry = _Entry(line, key, _value(token, line))
            open_lists[-1].value.append(entry)
            if token == "[":
                with located(f"line {line}"):
                    check_depth(len(open_lists))
                open_lists.append(entry)
            key = None
        elif token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif _KEY.fullmatch(token):
            key = token
        else:
            raise InputError(f"line {line}: expected a key, not {token[:40]!r}")
    if len(open_lists) > 1:
        raise InputError(f"line {open_lists[-1].line}: the [ of {open_lists[-1].key} is not closed")
    if key is not None:
        raise InputError(f"line {line}: {key} has no value")
    entries: list[_Entry] = open_lists[0].value
    return entries


def _value(token: str, line: int) -> Any:
    if token == "[":
        return []
    if not token.startswith('"'):
        return integer_or_text(token)
    if len(token) < 2 or not token.endswith('"'):
        raise InputError(f"line {line}: a quotation mark is not closed")
    return _CHARACTER_REFERENCE.sub(_referenced_character, token[1:-1]).strip()


def _referenced_character(match: re.Match[str]) -> str:
    """The character for a reference such as &amp; or &#246;.

    `html.unescape` would also take names without a semicolon, and spoil "R&regional".
    """
    if match[3]:
        return html5.get(f"{match[3]};", match[0])
    code = int(match[1]) if match[1] else int(match[2], 16)
    return chr(code) if code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF else match[0]
