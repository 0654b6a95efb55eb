"""A network as GraphML."""

import json
import re
from collections.abc import Hashable
from html import escape
from typing import Any

from netrel._base.containers import is_whole
from netrel._io.data_note import NOTE, note_for
from netrel._io.graphs.graphml import INTEGER_MARKS, read_graphml
from netrel._io.graphs.own_attributes import FIRST_END, has_devices, node_numbers
from netrel._io.probability_fields import NODE_TITLES
from netrel._io.writer_checks import (
    cannot_hold,
    check_read_back,
    number_text,
    probability_texts,
    refuse_events,
)
from netrel._network.data import Column, values_of
from netrel._network.network import Network, columns_of
from netrel._probability.values import PERFECT

_FORBIDDEN_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def graphml_text(network: Network, warnings: list[str]) -> str:
    refuse_events(network, "GraphML")
    columns = columns_of(network)
    cells = {"label": network.nodes, "name": [link.name for link in network.links]}
    cells["p"] = [PERFECT.value for link in network.links if link.p is PERFECT]
    keys = _Keys({key for key in cells if any(isinstance(value, str) for value in cells[key])})
    note = note_for(columns)
    node_data = keys.columns("node", columns.data.nodes, note, len(network.nodes))
    link_data = keys.columns("edge", columns.data.links, note, len(network.links))
    body = [f"    {keys.label('graph', NOTE, json.dumps(note))}"] if any(columns.data) else []
    own_numbers = node_numbers(columns)
    for number, node in enumerate(columns.node_items()):
        numbers = {
            NODE_TITLES.get(key, key): text
            for key, text in probability_texts(node, "GraphML").items()
        }
        numbers.update(zip("xy", map(repr, network.positions.get(node.label, ())), strict=False))
        data = keys.label("node", "label", node.label) + keys.numbers("node", numbers)
        for attribute, values in own_numbers.items():
            if node.label in values:
                data += keys.label("node", attribute, values[node.label])
        body.append(f'    <node id="n{number}">{data}{node_data[number]}</node>')
    marks_first_ends = has_devices(columns)
    all_directed = {link.directed for link in network.links} == {True}
    for position, link in enumerate(network.links):
        data = keys.numbers("edge", probability_texts(link, "GraphML"))
        if link.name is not None:
            data += keys.label("edge", "name", link.name)
        u, v = columns.ends[2 * position : 2 * position + 2]
        if marks_first_ends and not link.directed:
            data += keys.label("edge", FIRST_END, u)
        direction = ' directed="true"' if link.directed and not all_directed else ""
        body.append(
            f'    <edge source="n{u}" target="n{v}"{direction}>{data}{link_data[position]}</edge>'
        )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *keys.declarations(),
        f'  <graph edgedefault="{"directed" if all_directed else "undirected"}">',
        *body,
        "  </graph>",
        "</graphml>\n",
    ]
    text = "\n".join(lines)
    warnings += check_read_back(network, text, read_graphml, "GraphML")
    if 0 < len(columns.one_way) < len(network.links):
        warnings.append(
            "this GraphML has both one-way and two-way links; netrel reads it back, but "
            "NetworkX refuses it, and igraph reads every link as two-way"
        )
    return text


class _Keys:
    """Makes <data> elements, and remembers which keys they use."""

    def __init__(self, with_text: set[str]) -> None:
        # These attributes have some text among their values. igraph refuses a name that is declared
        # with two types, so their numbers are written as text too.
        self._with_text = with_text
        self._key_numbers: dict[tuple[str, str, str], int] = {}

    def label(self, domain: str, name: str, value: Hashable) -> str:
        """The <data> for a value that is text, or an integer that fits GraphML's long."""
        if isinstance(value, str) and not _FORBIDDEN_IN_XML.search(value):
            return self._data((domain, name, "string"), value)
        if is_whole(value) and abs(int(value)) < 2**63:
            if name not in self._with_text:
                return self._data((domain, name, "long"), str(int(value)))
            text = self._data((domain, name, "string"), str(int(value)))
            return text + self._data((domain, INTEGER_MARKS[name], "boolean"), "true")
        raise cannot_hold("GraphML", f"the {name} {value!r}, only plain text and whole numbers")

    def numbers(self, domain: str, texts: dict[str, str]) -> str:
        """The <data> for each of these floats, which are given as text by their names."""
        kinds = {name: "string" if name in self._with_text else "double" for name in texts}
        return "".join(
            self._data((domain, name, kinds[name]), text.replace("inf", "Infinity"))
            for name, text in texts.items()
        )

    def columns(
        self, domain: str, columns: dict[str, Column], note: dict[str, Any], count: int
    ) -> list[str]:
        """The <data> with the user's data, for each node or each edge. This corrects the `note`."""
        elements = [""] * count
        part = "nodes" if domain == "node" else "links"
        names = note[part]
        for attribute, name in list(names.items()):
            values = values_of(columns[name])
            kinds = set(map(type, values)) - {type(None)}
            texts = [attribute, *(value for value in values if type(value) is str)]
            if not kinds <= {float, bool, str} or any(map(_FORBIDDEN_IN_XML.search, texts)):
                del names[attribute]
                continue
            kind = "double" if kinds == {float} else "boolean" if kinds == {bool} else "string"
            if len(kinds) > 1:
                note["mixed"].append([part, attribute])
            for position, value in enumerate(values):
                if value is not None:
                    text = number_text(value)
                    text = text.replace("inf", "Infinity") if kind == "double" else text
                    elements[position] += self._data((domain, attribute, kind), text)
        return elements

    def declarations(self) -> list[str]:
        return [
            f'  <key id="d{number}" for="{domain}" attr.name="{_escaped(name, in_quotes=True)}" '
            f'attr.type="{kind}"/>'
            for (domain, name, kind), number in self._key_numbers.items()
        ]

    def _data(self, key: tuple[str, str, str], text: str) -> str:
        number = self._key_numbers.setdefault(key, len(self._key_numbers))
        return f'<data key="d{number}">{_escaped(text)}</data>'


def _escaped(text: str, *, in_quotes: bool = False) -> str:
    """Text for XML, whose parsers change line ends, and in quotes also tabs, unless escaped."""
    return re.sub("[\r\n\t]" if in_quotes else "\r", lambda end: f"&#{ord(end[0])};", escape(text))
