"""The `types` argument of a survival signature: which components are alike."""

from collections.abc import Hashable, Set
from typing import Any

from netrel._base.containers import (
    as_dict,
    has_gap,
    is_collection,
    is_default_index,
    is_hashable,
    is_series,
    python_values,
)
from netrel._base.errors import InputError, warn
from netrel._base.hints import suggestion
from netrel._network.columns import NetworkColumns
from netrel._network.components import ALL_KINDS, Kind
from netrel._network.data import values_of
from netrel._network.items import ItemFinder


def component_types(columns: NetworkColumns, given: Any) -> list[Hashable]:
    """The type of each component, from a column's name, a mapping or a sequence."""
    owners = columns.component_owners()
    is_positional = is_series(given) and is_default_index(given.index)
    if isinstance(given, str):
        types = _from_column(columns, given, owners)
    elif not is_positional and (mapping := as_dict(given, "types")) is not None:
        types = _from_mapping(columns, mapping, owners)
    elif is_collection(given) and not isinstance(given, Set):
        types = python_values(given, "types")
    else:
        raise InputError(
            "types must be a sequence in the order of the components, a mapping from items or a "
            f"column's name, not {given!r:.80}"
        )
    if len(types) != len(owners):
        raise InputError(f"types has {len(types)} values, but there are {len(owners)} components")
    for component, own in enumerate(types):
        if not is_hashable(own):
            described = columns.describe_component(component)
            raise InputError(f"the type of {described} must be hashable, not {own!r:.80}")
        if own is None or has_gap(own):
            raise InputError(f"{columns.describe_component(component)} has no type")
    return types


def in_order(types: list[Any]) -> tuple[Hashable, ...]:
    """The distinct types, sorted. If they cannot be compared, they go by their texts."""
    distinct = dict.fromkeys(types)
    try:
        return tuple(sorted(distinct))
    except TypeError:
        return tuple(sorted(distinct, key=str))


def _from_column(columns: NetworkColumns, name: str, owners: list[tuple[Kind, int]]) -> list[Any]:
    data: dict[Kind, Any] = {"link": columns.data.links, "node": columns.data.nodes}
    values = {kind: values_of(own[name]) for kind, own in data.items() if name in own}
    if not values:
        hint = suggestion(name, [*data["link"], *data["node"]], "columns")
        raise InputError(f"types names {name!r}, which is no column of the links or nodes{hint}")
    if columns.dependencies.failing_events:
        raise InputError("events are in no column, so give types as a mapping or a sequence")
    types = (values[kind][position] if kind in values else None for kind, position in owners)
    # A column holds all its numbers as floats.
    return [int(own) if isinstance(own, float) and own.is_integer() else own for own in types]


def _from_mapping(
    columns: NetworkColumns, mapping: dict[Any, Any], owners: list[tuple[Kind, int]]
) -> list[Any]:
    finder, types = ItemFinder(columns), dict.fromkeys(owners)
    unused = []
    for item, own in mapping.items():
        kind, positions = finder.find(item, "types", ALL_KINDS)
        named = [(kind, position) for position in positions if (kind, position) in types]
        types |= dict.fromkeys(named, own)
        unused += [] if named else [item]
    if unused:
        others = f", like {len(unused) - 1} more," * (len(unused) > 1)
        warn(
            f"{unused[0]!r} in types{others} never fails, and so is not counted; give it any "
            "probability to make it a component"
        )
    return list(types.values())
