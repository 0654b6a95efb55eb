"""EPANET input files: sections of lines, with a node or a link to each."""

from collections.abc import Callable, Sequence
from typing import Any

from netrel._base.errors import InputError
from netrel._io.draft import Draft, Options
from netrel._io.numbers import number_in
from netrel._io.utilities.epanet_options import conversions_of, demand_model_of, is_multiplier
from netrel._io.utilities.epanet_sections import Row, Sections, sections_in, warn_of_unread
from netrel._io.utilities.epanet_status import apply_statuses, note_controls
from netrel._io.utilities.water import WaterLink, WaterNetwork, WaterNode
from netrel._io.utilities.water_demands import Demand, finite_or_text

# These name the cells that follow a node's id or a link's ends. The format gives them no names, so
# they have WNTR's wherever WNTR's attribute means the same.
_JUNCTION_FIELDS = ("elevation",)
_RESERVOIR_FIELDS = ("base_head", "head_pattern_name")
_TANK_FIELDS = (
    *("elevation", "init_level", "min_level", "max_level", "tank_diameter", "min_vol"),
    *("vol_curve_name", "overflow"),
)
_PIPE_FIELDS = ("length", "diameter", "roughness", "minor_loss")
_VALVE_FIELDS = ("diameter", "valve_type", "setting", "minor_loss", "valve_curve_name")
# The curve of a general purpose valve stands where other valves have their setting.
_GPV_FIELDS = ("diameter", "valve_type", "headloss_curve_name", "minor_loss")
# A pump's cells are pairs of a keyword and a value.
_PUMP_FIELDS = {
    "HEAD": "pump_curve_name",
    "POWE": "power",
    "SPEE": "base_speed",
    "PATT": "speed_pattern_name",
}
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")


def read_epanet(text: str, options: Options) -> Draft:
    options.refuse_table_options("an EPANET file")
    warnings = options.warnings
    sections = sections_in(text, warnings)
    if not (sections["JUNC"] or sections["RESE"] or sections["TANK"]):
        raise InputError("there are no [JUNCTIONS], [RESERVOIRS] or [TANKS]")
    network = WaterNetwork(conversions_of(sections, warnings), demand_model_of(sections))
    _add_elements(sections, network)
    _add_demands(sections["DEMA"], network, warnings)
    apply_statuses(sections["STAT"], network, warnings)
    note_controls(sections, network)
    _add_details(sections, network)
    return network.draft(options)


def _add_elements(sections: Sections, network: WaterNetwork) -> None:
    readers: dict[str, Callable[[list[str]], WaterNode | WaterLink]] = {
        "JUNC": _junction,
        "RESE": _reservoir,
        "TANK": _tank,
        "PIPE": _pipe,
        "PUMP": _pump,
        "VALV": _valve,
    }
    for section, element_of in readers.items():
        for line, cells, comment in sections[section]:
            try:
                element = element_of(cells)
                if isinstance(element, WaterNode):
                    network.add_node(element)
                else:
                    network.add_link(element)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
            if comment:
                element.attributes["comment"] = comment


def _junction(cells: list[str]) -> WaterNode:
    demands = [_demand(cells[2:])] if len(cells) > 2 else []
    return WaterNode(cells[0], "junction", _attributes(_JUNCTION_FIELDS, cells[1:]), demands)


def _reservoir(cells: list[str]) -> WaterNode:
    return WaterNode(cells[0], "reservoir", _storage_attributes(cells[1:]))


def _tank(cells: list[str]) -> WaterNode:
    return WaterNode(cells[0], "tank", _storage_attributes(cells[1:]))


def _storage_attributes(values: list[str]) -> dict[str, Any]:
    """EPANET tells the fields of a reservoir from a tank's by their number, in either section."""
    is_short = len(values) <= len(_RESERVOIR_FIELDS)
    attributes = _attributes(_RESERVOIR_FIELDS if is_short else _TANK_FIELDS, values)
    # A star keeps the place of a missing curve.
    if attributes.get("vol_curve_name") == "*":
        del attributes["vol_curve_name"]
    return attributes


def _pipe(cells: list[str]) -> WaterLink:
    name, u, v, values = _link_cells(cells)
    # The status follows the roughness, with or without the minor loss between them.
    values = values[: len(_PIPE_FIELDS) + 1]
    statuses = [word for word in map(str.upper, values) if word in _PIPE_STATUSES]
    if len(statuses) > 1:
        raise InputError(f"a pipe has one status, not {' and '.join(statuses)}")
    if statuses:
        values = [value for value in values if value.upper() not in _PIPE_STATUSES]
    elif len(values) >= len(_PIPE_FIELDS) and not _is_number(values[-1]):
        raise InputError(f"{values[-1]!r} is neither a number nor the status OPEN, CLOSED or CV")
    status = "closed" if statuses == ["CLOSED"] else "open"
    attributes = _attributes(_PIPE_FIELDS, values)
    return WaterLink(name, "pipe", u, v, attributes, status, has_check_valve=statuses == ["CV"])


def _pump(cells: list[str]) -> WaterLink:
    name, u, v, values = _link_cells(cells)
    given = {
        field: value
        for keyword, value in zip(values[::2], values[1::2], strict=False)
        if (field := _PUMP_FIELDS.get(keyword[:4].upper()))
    }
    return WaterLink(name, "pump", u, v, _attributes(list(given), list(given.values())), "open")


def _valve(cells: list[str]) -> WaterLink:
    name, u, v, values = _link_cells(cells)
    valve_type = values[1].upper() if len(values) > 1 else ""
    attributes = _attributes(_GPV_FIELDS if valve_type == "GPV" else _VALVE_FIELDS, values)
    return WaterLink(name, "valve", u, v, attributes, "active", valve_type=valve_type)


def _link_cells(cells: list[str]) -> tuple[str, str, str, list[str]]:
    if len(cells) < 3:
        raise InputError("a link needs an id and two nodes")
    return cells[0], cells[1], cells[2], cells[3:]


def _attributes(fields: Sequence[str], values: list[str]) -> dict[str, Any]:
    """The values by their fields. The name of a curve or a pattern stays text, even if it is 1."""
    return {
        field: value if field.endswith("_name") else finite_or_text(value)
        for field, value in zip(fields, values, strict=False)
    }


def _is_number(cell: str) -> bool:
    """Whether a cell is meant as a number, if only with a decimal comma, which EPANET refuses."""
    return isinstance(finite_or_text(cell), float) or number_in(cell) is not None


def _demand(values: list[str]) -> Demand:
    return Demand(finite_or_text(values[0]), values[1] if len(values) > 1 else None)


def _add_demands(rows: list[Row], network: WaterNetwork, warnings: list[str]) -> None:
    """A junction's rows in [DEMANDS] add up, and together replace its demand in [JUNCTIONS]."""
    demands: dict[str, list[Demand]] = {}
    faults = []
    for row in rows:
        name, *values = row.cells
        if is_multiplier(row):
            continue
        if name not in network.nodes or network.nodes[name].kind != "junction":
            faults.append((row, f"there is no junction {name!r}"))
        elif not values:
            faults.append((row, f"the demand of {name!r} is missing"))
        else:
            demands.setdefault(name, []).append(_demand(values))
    warn_of_unread("[DEMANDS]", faults, warnings)
    for name, categories in demands.items():
        network.nodes[name].demands = categories


def _add_details(sections: Sections, network: WaterNetwork) -> None:
    """Add coordinates, emitters and tags. They change no answer, so senseless rows are skipped."""
    nodes = network.nodes
    for _, cells, _ in sections["COOR"]:
        if len(cells) > 2 and cells[0] in nodes:
            x, y = finite_or_text(cells[1]), finite_or_text(cells[2])
            if isinstance(x, float) and isinstance(y, float):
                network.positions[cells[0]] = x, y
    for _, cells, _ in sections["EMIT"]:
        if len(cells) > 1 and cells[0] in nodes:
            nodes[cells[0]].attributes["emitter"] = finite_or_text(cells[1])
    for _, cells, _ in sections["TAGS"]:
        elements = nodes if cells[0].upper() == "NODE" else network.links
        if len(cells) > 2 and cells[1] in elements:
            elements[cells[1]].attributes["tag"] = " ".join(cells[2:])
