"""What the writers share: numbers as text, and what to do where a format lacks."""

from collections.abc import Callable

from netrel._base.errors import InputError
from netrel._io.building import finished
from netrel._io.columns.table import quoted
from netrel._io.draft import Draft, Options
from netrel._io.numbers import probability_text
from netrel._io.probability_fields import probability_fields
from netrel._network.components import Link, Node, describe_component
from netrel._network.data import Column, NetworkData, values_of
from netrel._network.network import Network, columns_of
from netrel._probability.lifetimes import is_lifetime
from netrel._probability.values import PERFECT, text_of


def cannot_hold(format_name: str, what: str) -> InputError:
    return InputError(f"{format_name} cannot hold {what}; write JSON instead")


def probability_texts(component: Link | Node, format_name: str) -> dict[str, str]:
    """The `probability_fields` as text, for a format that holds only floats and words."""
    if component.p is PERFECT:
        return {"p": PERFECT.value}
    texts = {}
    for key, value in probability_fields(component.p).items():
        if is_lifetime(value) or value != float(value):
            raise cannot_hold(
                format_name, f"the probability {text_of(value)} of {describe_component(component)}"
            )
        texts[key] = probability_text(float(value)) if key in ("p", "q") else repr(value)
    return texts


def refuse_events(network: Network, format_name: str) -> None:
    for event in columns_of(network).dependencies.events:
        raise cannot_hold(format_name, describe_component(event))


def number_text(value: float | bool | str) -> str:
    """A value of the user's data as text. A whole number gets no decimal point."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else value


def check_read_back(
    network: Network, text: str, read: Callable[[str, Options], Draft], format_name: str
) -> list[str]:
    """Refuse the `text` that a writer has made, unless reading it gives `network` again.

    Readers forgive stray spaces and the like, so some labels would come back changed. Data that
    does not come back is no reason to refuse, and the result is the warning about it, if any.
    """
    try:
        copy = finished(read(text, Options()), Network)
    except InputError as error:
        raise cannot_hold(
            format_name, f"this network, which would not read back ({error})"
        ) from None
    if copy != network:
        kept = {*columns_of(copy).node_items(), *copy.links}
        given: list[Node | Link] = [*columns_of(network).node_items(), *network.links]
        changed = (describe_component(item) for item in given if item not in kept)
        what = next(changed, "this network")
        raise cannot_hold(format_name, f"{what}, which would read back changed")
    return lost_data_warnings(columns_of(network).data, columns_of(copy).data, format_name)


def lost_data_warnings(data: NetworkData, kept: NetworkData, format_name: str) -> list[str]:
    lost = []
    for owner, ours, theirs in (("link", data.links, kept.links), ("node", data.nodes, kept.nodes)):
        if names := [name for name in ours if not _are_equal(ours[name], theirs.get(name))]:
            lost.append(f"the {owner} data {quoted(names)}")
    if data.traffic != kept.traffic:
        lost.append("the traffic")
    is_kept = {
        name: name in kept.links or name in kept.nodes for name in (*data.links, *data.nodes)
    }
    units = [name for name in data.units if is_kept.get(name, True) and name not in kept.units]
    if units:
        lost.append(f"the unit of {quoted(units)}")
    return [f"{format_name} does not keep {', nor '.join(lost)}"] if lost else []


def _are_equal(column: Column, copy: Column | None) -> bool:
    return copy is column or (copy is not None and values_of(column) == values_of(copy))
