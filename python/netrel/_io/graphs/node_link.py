"""NetworkX's node-link JSON."""

from decimal import Decimal
from typing import Any

from netrel._base.errors import InputError
from netrel._io.columns.cells import flag_in
from netrel._io.draft import Draft, Options, located
from netrel._io.graphs.graph import Edge, Vertex, graph_draft
from netrel._io.json_text import items_of


def node_link_draft(document: dict[str, Any], options: Options) -> Draft:
    # NetworkX has written the edges under either key.
    keys = [key for key in ("edges", "links") if key in document]
    if len(keys) != 1 or "nodes" not in document:
        raise InputError("node-link JSON must have nodes, and either edges or links")
    with located("directed"):
        directed = flag_in(document.get("directed"))
    edges = []
    for place, item in items_of(document, keys[0]):
        attributes = _attributes(item, place)
        if not {"source", "target"} <= attributes.keys():
            raise InputError(f"{place}: an edge must have a source and a target")
        source, target = (_label(attributes.pop(end)) for end in ("source", "target"))
        edges.append(Edge(place, source, target, directed, attributes, attributes.pop("key", None)))
    own = document["graph"] if isinstance(document.get("graph"), dict) else {}
    draft = graph_draft(_vertices(document, edges), edges, own, options, label=None)
    pairs = {(link.u, link.v) if directed else frozenset((link.u, link.v)) for link in draft.links}
    if document.get("multigraph") is False and len(pairs) < len(edges):
        options.warnings.append(
            "multigraph is false, but repeated edges are read as parallel links"
        )
    return draft


def _vertices(document: dict[str, Any], edges: list[Edge]) -> list[Vertex]:
    """The nodes. D3's have no id, and its links refer to their positions or to their names."""
    items = [(place, _attributes(item, place)) for place, item in items_of(document, "nodes")]
    has_only_names = all("id" not in item and "name" in item for _, item in items)
    goes_by_name = has_only_names and any(isinstance(edge.source, str) for edge in edges)
    return [
        Vertex(place, _label(item.pop("name" if goes_by_name else "id", position)), item)
        for position, (place, item) in enumerate(items)
    ]


def _attributes(item: Any, place: str) -> dict[str, Any]:
    if not isinstance(item, dict):
        raise InputError(f"{place} must be an object")
    return {key: _label(value) if isinstance(value, list) else value for key, value in item.items()}


def _label(value: Any) -> Any:
    """A JSON value as a hashable label. JSON has no tuples, so NetworkX writes them as arrays."""
    if isinstance(value, list):
        return tuple(map(_label, value))
    return float(value) if isinstance(value, Decimal) else value
