"""MATPOWER's names for the columns of its matrices, as idx_bus, idx_brch and idx_gen give them."""

# Each matrix grew by groups of columns, such as the results of a power flow.
_GROUPS = {
    "bus": (
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
        "LAM_P LAM_Q MU_VMAX MU_VMIN",
    ),
    "gen": (
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
        "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        "MU_PMAX MU_PMIN MU_QMAX MU_QMIN",
    ),
    "branch": (
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
        "ANGMIN ANGMAX",
        "PF QF PT QT",
        "MU_SF MU_ST",
        "MU_ANGMIN MU_ANGMAX",
    ),
}
# Version 1 of the format has no limits on the angles, so its later columns come two earlier.
_VERSION_1_GROUPS = _GROUPS | {
    "branch": tuple(group for group in _GROUPS["branch"] if "ANGMIN" not in group)
}

POSITIONS = {
    name: position
    for groups in _GROUPS.values()
    for position, name in enumerate(" ".join(groups).split())
}
"""The place of each column in its matrix, counted from 0."""

ESSENTIAL = {
    matrix: [POSITIONS[name] for name in names.split()]
    for matrix, names in {
        "bus": "BUS_I BUS_TYPE",
        "gen": "GEN_BUS GEN_STATUS PMAX",
        "branch": "F_BUS T_BUS BR_STATUS",
    }.items()
}
"""The columns that decide the nodes, the links and the sources. All others are only data."""

BUS_TYPES = {"PQ": 1, "PV": 2, "REF": 3, "NONE": 4}
"""A bus of the type NONE is isolated, which means out of service."""

CONSTANTS = {name: position + 1 for name, position in POSITIONS.items()} | BUS_TYPES
"""The values that these names have in the code of a case."""

UNITS = {
    name: unit
    for unit, names in {
        "MW": "demand supply PD GS PF PT",
        "MVAr": "QD BS QF QT",
        "MVA": "capacity RATE_A RATE_B RATE_C",
        "kV": "BASE_KV",
        "p.u.": "VM VMAX VMIN BR_R BR_X BR_B",
        "degrees": "VA SHIFT ANGMIN ANGMAX",
    }.items()
    for name in names.split()
}


def column_names(matrix: str, width: int, *, is_version_1: bool) -> list[str]:
    """The names of the columns of a matrix that has `width` of them.

    MATPOWER adds a later group only as a whole. So the columns of an incomplete one are the
    author's own, such as a rated current, and are called by their numbers.
    """
    first, *later = map(str.split, (_VERSION_1_GROUPS if is_version_1 else _GROUPS)[matrix])
    names = first[:width]
    for group in later:
        if len(names) + len(group) > width:
            break
        names += group
    return names + [f"column {position + 1}" for position in range(len(names), width)]
