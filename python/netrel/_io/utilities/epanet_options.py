"""What an EPANET file's options settle: its units, and how its demands vary."""

from collections import defaultdict
from typing import Any

from netrel._io.utilities.epanet_sections import Row, Sections
from netrel._io.utilities.water import HEIGHTS, Conversion
from netrel._io.utilities.water_demands import DemandModel, finite_or_text

# The foot and the inch are in metres, and the volumes are in cubic metres. All are exact.
_FOOT = 0.3048
_INCH = 0.0254
_US_GALLON = 231 * _INCH**3
_IMPERIAL_GALLON = 4.54609e-3
_ACRE_FOOT = 43_560 * _FOOT**3
# Each unit of flow is in m³/h. It also decides whether all other quantities are US or metric.
_US_FLOWS = {
    "CFS": _FOOT**3 * 3600,
    "GPM": _US_GALLON * 60,
    "MGD": 1e6 * _US_GALLON / 24,
    "IMGD": 1e6 * _IMPERIAL_GALLON / 24,
    "AFD": _ACRE_FOOT / 24,
}
_METRIC_FLOWS = {
    "LPS": 3.6,
    "LPM": 0.06,
    "MLD": 1000 / 24,
    "CMS": 3600.0,
    "CMH": 1.0,
    "CMD": 1 / 24,
    "SI": 3.6,
}
_FLOWS = _US_FLOWS | _METRIC_FLOWS


def conversions_of(sections: Sections, warnings: list[str]) -> dict[str, Conversion]:
    """The conversion of each attribute that has a unit."""
    written = _option(sections, "UNIT", default="GPM")
    flow = next((unit for unit in _FLOWS if written.upper().startswith(unit)), "")
    is_us = flow in _US_FLOWS
    metres = _FOOT if is_us else 1.0
    conversions = {
        "demand": Conversion("m³/h", _FLOWS.get(flow)),
        "length": Conversion("km", metres / 1000),
        "diameter": Conversion("mm", 1000 * _INCH if is_us else 1.0),
        "min_vol": Conversion("m³", metres**3),
        "power": Conversion("hp" if is_us else "kW"),
        **dict.fromkeys(HEIGHTS, Conversion("m", metres)),
    }
    # Only the Darcy-Weisbach formula has a roughness with a unit: thousandths of a foot or a metre.
    if _option(sections, "HEADL", default="H-W").upper().startswith("D-W"):
        conversions["roughness"] = Conversion("mm", metres)
    if flow:
        return conversions
    warnings.append(
        f"the Units {written!r} are none of {', '.join(_FLOWS)}, "
        "so lengths, diameters, demands and all other columns with a unit are left out"
    )
    return {name: Conversion(unit, None) for name, (unit, _) in conversions.items()}


def demand_model_of(sections: Sections) -> DemandModel:
    patterns: defaultdict[str, list[Any]] = defaultdict(list)
    for _, (name, *factors), _ in sections["PATT"]:
        patterns[name] += map(finite_or_text, factors)
    # The multiplier can be set in two sections, and the last line to do so counts.
    multipliers = [
        (line, cells[2])
        for line, cells, _ in sections["OPTI"]
        if len(cells) > 2 and _begins(cells[0], "DEMA") and not _begins(cells[1], "MODEL")
    ]
    multipliers += ((row.line, row.cells[1]) for row in sections["DEMA"] if is_multiplier(row))
    _, multiplier = max(multipliers, default=(0, "1"))
    return DemandModel(patterns, _option(sections, "PATT", default="1"), finite_or_text(multiplier))


def is_multiplier(row: Row) -> bool:
    """Whether a row of [DEMANDS] is `MULTIPLY 1.5`, an old way to set the demand multiplier."""
    return len(row.cells) > 1 and row.cells[0].upper() == "MULTIPLY"


def _option(sections: Sections, keyword: str, default: str) -> str:
    """The last value that [OPTIONS] gives to a keyword."""
    for _, cells, _ in reversed(sections["OPTI"]):
        if len(cells) > 1 and _begins(cells[0], keyword):
            return cells[1]
    return default


def _begins(cell: str, keyword: str) -> bool:
    """EPANET knows a keyword by its first letters, in either case."""
    return cell.upper().startswith(keyword)
