"""The draft of a network from a net's tables, whatever form they came in."""

import re

from netrel._base.options import either
from netrel._io.columns.table import Column, Table
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.utilities.pandapower.branches import BRANCH_TABLES, Branch, Branches
from netrel._io.utilities.pandapower.buses import BUS_TABLES, POWER_COLUMNS, Buses, middle_of
from netrel._io.utilities.pandapower.tables import STANDARD_COLUMNS, Tables, as_columns, some_of
from netrel._network.meanings import Meaning

# This matches titles such as "bus_dc_plus", "Node 1", "FromBus" and "to", but not "busbar".
_END_TITLE = re.compile(r"(?:bus|node)(?![a-z])|^(?:from|to|source|target)$", re.IGNORECASE)
_MEANINGS_OF_USERS_COLUMNS = (
    *(Meaning.P, Meaning.Q, Meaning.MTTF, Meaning.MTTR, Meaning.FAILURE_RATE, Meaning.REPAIR_RATE),
    *(Meaning.GROUPS, Meaning.ONE_WAY),
)


def net_draft(tables: Tables, options: Options, *, has_text_labels: bool = False) -> Draft:
    options.refuse("ends label", "a pandapower net")
    warnings = options.warnings
    buses = Buses(tables, warnings, has_text_labels=has_text_labels)
    branches = Branches(tables, buses, warnings)
    draft = Draft(options, [])
    _add_links(draft, branches.links)
    _add_nodes(draft, buses, branches)
    if buses.strays:
        warnings.append(
            "elements that refer to a bus or a branch that the net does not have are left out: "
            + some_of(buses.strays)
        )
    # These are converters with two DC poles, and what users or later releases add.
    warnings += (
        f"the table {name!r} may join buses, but is not read"
        for name, table in tables.items()
        if name not in {*BRANCH_TABLES, *BUS_TABLES}
        and table.labels
        and sum(bool(_END_TITLE.search(title)) for title in table.columns) >= 2
    )
    return draft


def _add_links(draft: Draft, branches: list[Branch]) -> None:
    draft.links = [LinkDraft(branch.u, branch.v, name=branch.name) for branch in branches]
    draft.link_data = as_columns([branch.data for branch in branches])
    draft.link_tables = [_users_columns(draft, branches)]
    if "capacity" in draft.link_data:
        draft.units["capacity"] = "MVA"
    # Open links stay, because supply is restored through them after a fault. But then a feeder that
    # is run as a tree counts as a ring in every question of connectivity, which must not go unsaid.
    if standby := [branch.name for branch in branches if branch.data["standby"]]:
        count = "1 link has" if len(standby) == 1 else f"{len(standby)} links have"
        way_out = either("pass their names to network.without", "name them after --without")
        draft.options.warnings.append(
            f"{count} an open switch ({some_of(standby)}); such links are marked as standby, and "
            f"count as usable, as if the switch were closed at need. If not, {way_out}"
        )
    else:
        draft.link_data.pop("standby", None)


def _users_columns(draft: Draft, branches: list[Branch]) -> Table:
    """Take out the columns that a user may have added, such as `mttf`, to be read by their titles.

    A title such as `type` or `length_km` means only what pandapower says, and has been read.
    """
    columns = []
    for title in [title for title in draft.link_data if title not in STANDARD_COLUMNS]:
        values = enumerate(draft.link_data.pop(title))
        column = Column(title, {row: value for row, value in values if value is not None})
        if column.meaning in _MEANINGS_OF_USERS_COLUMNS or title in (
            draft.options.p,
            draft.options.q,
        ):
            # The cells as they were keep all the digits of a probability.
            column.cells = {row: branches[row].element.cells[title] for row in column.cells}
        else:
            column.meaning, column.is_text = None, False
        columns.append(column)
    return Table(columns, lambda row: branches[row].element)


def _add_nodes(draft: Draft, buses: Buses, branches: Branches) -> None:
    """Add the buses and then the star points, which draw and feed in nothing."""
    stars = branches.star_points
    draft.nodes = [*map(buses.label, buses.in_service), *stars]
    supplies = buses.supplies()
    draft.sources = [buses.label(bus) for bus in buses.in_service if bus in supplies]

    powers = {"supply": supplies, **buses.powers()}
    for title in POWER_COLUMNS:
        if powers[title]:
            at_buses = [powers[title].get(bus, 0.0) for bus in buses.in_service]
            draft.node_data[title] = at_buses + [0.0] * len(stars)
            draft.units[title] = "MW"
    rows = [bus.data(without=["geo"]) for bus in buses.in_service.values()]
    draft.node_data |= as_columns(rows + [{}] * len(stars))

    points = buses.positions()
    draft.positions = {buses.label(bus): point for bus, point in points.items()}
    for star, around in stars.items():
        if middle := middle_of([points[bus] for bus in around if bus in points]):
            draft.positions[star] = middle
