"""Reading netrel JSON, which holds everything about a network. docs/files.md defines it."""

from collections.abc import Hashable
from decimal import Decimal
from typing import Any

from netrel._base.checks import checked_flag
from netrel._base.errors import InputError
from netrel._io.draft import Draft, LinkDraft, Options, located
from netrel._io.json_text import items_of
from netrel._io.netrel_json.data import DATA_PARTS, read_data
from netrel._io.netrel_json.lifetimes import lifetime_from_json
from netrel._io.netrel_json.values import fields_of, float_from_json, value_from_json
from netrel._io.numbers import probability_in
from netrel._network.components import Node
from netrel._network.conditions import Need, k_of
from netrel._probability.lifetimes import Repairable
from netrel._probability.values import PERFECT, Fails, Probability, checked_number, is_perfect

VERSION = 2
_PARTS = ("nodes", "links", "events", "conditions", "sources")
_PROBABILITY_KEYS = ("p", "q", "mttf", "mttr", "lifetime")
# A number of up to this many digits may be a float that `write` saved, and must come back as that
# float. A longer one is read exactly, so that a run of nines keeps its complement.
_DIGITS_OF_A_FLOAT = 17


def netrel_json_draft(document: dict[str, Any], options: Options) -> Draft:
    version = document.get("version")
    if version not in (1, VERSION) or version is True:
        raise InputError(
            f"this netrel reads versions 1 and {VERSION} of its JSON, not {version!r:.40}"
        )
    options.refuse_table_options("netrel JSON")
    parts = _PARTS if version == 1 else (*_PARTS, *DATA_PARTS)
    draft = _Reader(fields_of(document, ["format", "version", "links"], parts)).draft(options)
    # `write` lists the nodes, and the network that it saved is meant as it is.
    draft.is_inspected = not draft.nodes
    read_data(document, draft)
    return draft


class _Reader:
    """Turns one document into a draft, and keeps the conditions and lifetimes that items share."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document
        self._conditions: list[Need] = []
        # SciPy is slow to build a distribution, so equal ones are built once.
        self._lifetimes: dict[str, Probability] = {}

    def draft(self, options: Options) -> Draft:
        self._read_conditions()
        nodes: dict[Hashable, Node] = {}
        positions = {}
        for place, item in items_of(self._document, "nodes"):
            with located(place):
                fields_of(item, ["label"], [*_PROBABILITY_KEYS, "needs", "position"])
                label = _new_label(item["label"], nodes)
                nodes[label] = Node(
                    label, self._probability(item), needs=self._need(item.get("needs"))
                )
                if item.get("position") is not None:
                    positions[label] = value_from_json(item["position"])
        events: dict[Hashable, Probability | None] = {}
        for place, item in items_of(self._document, "events"):
            with located(place):
                name = _new_label(fields_of(item, ["name"], _PROBABILITY_KEYS)["name"], events)
                events[name] = self._probability(item)
        links = []
        for place, item in items_of(self._document, "links"):
            with located(place):
                links.append(self._link(item, nodes))
        with located("sources"):
            sources = [value_from_json(item) for _, item in items_of(self._document, "sources")]
        return Draft(options, links, list(nodes.values()), events, sources, positions)

    def _read_conditions(self) -> None:
        # Equal conditions become one object, or comparing them could take exponential time.
        known: dict[Need, Need] = {}
        for place, item in items_of(self._document, "conditions"):
            with located(place):
                inputs = [
                    self._need(need) for _, need in items_of(fields_of(item, ["k", "of"]), "of")
                ]
                condition = k_of(_whole_number(item["k"]), *inputs)
                self._conditions.append(known.setdefault(condition, condition))

    def _link(self, item: Any, nodes: dict[Hashable, Node]) -> LinkDraft:
        fields_of(item, ["u", "v"], [*_PROBABILITY_KEYS, "name", "directed", "needs"])
        u, v, name = (value_from_json(item.get(key)) for key in ("u", "v", "name"))
        for end in (u, v):
            if nodes and end not in nodes:
                raise InputError(f"{end!r} is not among the nodes")
        needs = self._need(item.get("needs"))
        directed = item.get("directed") is not None and checked_flag(item["directed"], "directed")
        return LinkDraft(u, v, self._probability(item), name, directed, needs)

    def _need(self, item: Any) -> Need:
        """An event's name, or the earlier condition that ``{"condition": i}`` refers to."""
        if not isinstance(item, dict) or "condition" not in item:
            name: Need = value_from_json(item)
            return name
        position = _whole_number(fields_of(item, ["condition"])["condition"])
        if not 0 <= position < len(self._conditions):
            raise InputError(f"condition {position} is not among those listed before")
        return self._conditions[position]

    def _probability(self, item: dict[str, Any]) -> Probability | None:
        match [key for key in _PROBABILITY_KEYS if item.get(key) is not None]:
            case []:
                return None
            case ["p" | "q" as form]:
                value = item[form]
                if is_perfect(value):
                    return PERFECT
                if isinstance(value, Decimal) and len(value.as_tuple().digits) > _DIGITS_OF_A_FLOAT:
                    return probability_in(str(value), "p" if form == "p" else "q")
                number = checked_number(value_from_json(value), form)
                return number if form == "p" else Fails(number)
            case ["mttf", "mttr"]:
                return Repairable(float_from_json(item["mttf"]), float_from_json(item["mttr"]))
            case ["lifetime"]:
                key = repr(item["lifetime"])
                if key not in self._lifetimes:
                    self._lifetimes[key] = lifetime_from_json(item["lifetime"])
                return self._lifetimes[key]
            case keys:
                raise InputError(
                    f"give p, q, lifetime, or mttf with mttr, not {' with '.join(keys)}"
                )


def _new_label(item: Any, taken: dict[Hashable, Any]) -> Hashable:
    label: Hashable = value_from_json(item)
    if label in taken:
        raise InputError(f"{label!r} is listed twice")
    return label


def _whole_number(item: Any) -> int:
    value = float_from_json(item)
    if not value.is_integer():
        raise InputError(f"{value} is not a whole number")
    return int(value)
