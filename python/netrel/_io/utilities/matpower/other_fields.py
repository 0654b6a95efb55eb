"""The fields besides bus, gen and branch: names, switches, and tables that are left out."""

import re

import numpy as np

from netrel._base.errors import InputError
from netrel._io.utilities.matpower.arithmetic import Value
from netrel._io.utilities.matpower.case import Case
from netrel._io.utilities.matpower.matrices import has_several_columns, literal_in, names_in, parsed
from netrel._io.utilities.matpower.statements import on_one_line

# These tables of MATPOWER, PowerModels and MatACDC hold links that netrel does not read.
_LINK_TABLES = {
    name: content
    for content, names in {
        "DC lines": "dcline",
        "the parts of a DC grid": "busdc branchdc convdc dcbus dcbranch dcconv",
        "candidates for new links": "ne_branch branchdc_ne convdc_ne busdc_ne",
        "the parts of a three-phase network": "bus3p line3p xfmr3p buslink gen3p load3p",
        "switches that are not in PowerModels' form": "switch",
    }.items()
    for name in names.split()
}
# These are known to hold no links, however many columns they have.
_WITHOUT_LINKS = re.compile(
    r"(?:bus|gen|load|shunt|storage)_\w+|\w*cost|areas|gen(?:type|fuel)|shunt3p|lc|storage"
    r"|reserves|if|softlims|order|userfcn|[AHNlu]|Cw|fparm|z[0lu]"
)
# The columns of PowerModels' switch are f_bus, t_bus, psw, qsw, state, thermal_rating and status.
_SWITCH_WIDTH = 7
SWITCH_ENDS, SWITCH_STATES, SWITCH_RATING = [0, 1], [4, 6], 5


def bus_names(case: Case, warnings: list[str]) -> list[str] | None:
    """The name of each row of the bus matrix, if the case has them."""
    if "bus_name" not in case.other_fields:
        return None
    *earlier, last = case.other_fields["bus_name"]
    names = None if earlier else names_in(last.value)
    if names is None or len(names) != len(case.matrices["bus"].values):
        warnings.append(f"line {last.line}: bus_name is not one name a bus, so it is left out")
        return None
    return names


def switches(case: Case) -> Value | None:
    """PowerModels' switch matrix, if the case has a sound one that no code changes."""
    assignments = case.other_fields.get("switch", [])
    if len(assignments) != 1 or (literal := literal_in(assignments[0])) is None:
        return None
    try:
        values = parsed(literal, "switch", SWITCH_ENDS + SWITCH_STATES, case).values
    except InputError:
        return None
    is_sound = (
        values.shape[1] == _SWITCH_WIDTH
        and np.isin(values[:, SWITCH_ENDS], case.matrices["bus"].values[:, 0]).all()
        and np.isin(values[:, SWITCH_STATES], (0, 1)).all()
    )
    return values if is_sound else None


def tables_left_out(case: Case, *, has_read_switches: bool) -> list[str]:
    """A warning for each kind of table that holds links, or might, and is not read."""
    tables: dict[str, list[str]] = {}
    for name, assignments in case.other_fields.items():
        values = [statement.value for statement in assignments]
        if _WITHOUT_LINKS.fullmatch(name) or (name == "switch" and has_read_switches):
            continue
        if name in _LINK_TABLES:
            if not all(re.fullmatch(r"\[\s*+\]", on_one_line(value)) for value in values):
                tables.setdefault(_LINK_TABLES[name], []).append(case.prefix + name)
        elif any(map(has_several_columns, values)):
            tables.setdefault("unknown tables, which may hold links,", []).append(
                case.prefix + name
            )
    return [
        f"{content} are left out ({', '.join(names)}); "
        f"to count a link, give it a row in {case.prefix}branch"
        for content, names in tables.items()
    ]
