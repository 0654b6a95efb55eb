"""What links depend on beside themselves: nodes that may fail, events, and conditions on events."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from netrel._base.containers import as_dict
from netrel._base.errors import InputError
from netrel._base.hints import suggestion
from netrel._network.components import Event, Node, describe_component
from netrel._network.conditions import Condition, Need, is_need
from netrel._probability.values import PERFECT, checked


class Dependencies(NamedTuple):
    """The failing nodes, the events and the conditions of a network, numbered for the core.

    Links go by their positions and nodes by their numbers. A condition is an event, or a gate
    that holds when at least k of its inputs do. Both go by their positions in `conditions`.

    For example, with the events "x" and "y", and link 0 needing `any_of("x", "y")`, `conditions`
    is ["x", "y", any_of("x", "y")], `gates` is [(1, [0, 1])] and `link_conditions` is [(0, 2)].
    """

    link_needs: dict[int, Need]
    """The `needs` of the links that have any."""
    nodes: dict[int, Node]
    """The nodes that have a probability or a need, in order."""
    events: tuple[Event, ...]
    conditions: list[Need]
    """The name of each event, and then each gate after its inputs."""
    failing_nodes: list[int]
    """The nodes that have a probability."""
    failing_events: list[int]
    """The events that are not `PERFECT`."""
    gates: list[tuple[int, list[int]]]
    """For each gate, its k and the positions of its inputs in `conditions`."""
    link_conditions: list[tuple[int, int]]
    """Each link that has a need, and the position of that need in `conditions`."""
    node_conditions: list[tuple[int, int]]
    """Each node that has a need, and the position of that need in `conditions`."""

    def components(self) -> list[Node | Event]:
        """The components that follow the links in `Network.components`."""
        nodes = (node for node in self.nodes.values() if node.p is not None)
        return [*nodes, *(self.events[event] for event in self.failing_events)]


def dependencies_of(
    link_needs: dict[int, Need],
    nodes: dict[int, Node],
    events: object,
    describe_link: Callable[[int], str],
) -> Dependencies:
    """Checks the `events` argument of a network, and that each need refers to those events only."""
    checked_events = _checked_events(events)
    numbers: dict[Need, int] = {event.name: i for i, event in enumerate(checked_events)}
    gates: list[tuple[int, list[int]]] = []

    def numbered(
        needs: Iterable[tuple[int, Need]], describe: Callable[[int], str]
    ) -> list[tuple[int, int]]:
        found = []
        for position, need in needs:
            try:
                found.append((position, _number_need(need, numbers, gates)))
            except KeyError as error:
                name = error.args[0]
                hint = suggestion(name, [event.name for event in checked_events], "events")
                raise InputError(
                    f"{describe(position)} needs {name!r}, which is not an event of the network"
                    f"{hint} (events are declared like events={{{name!r}: 0.99}})"
                ) from None
        return found

    nodes = dict(sorted(nodes.items()))
    node_needs = ((number, node.needs) for number, node in nodes.items() if node.needs is not None)
    link_conditions = numbered(link_needs.items(), describe_link)
    node_conditions = numbered(node_needs, lambda number: describe_component(nodes[number]))
    return Dependencies(
        link_needs=link_needs,
        nodes=nodes,
        events=checked_events,
        conditions=list(numbers),
        failing_nodes=[number for number, node in nodes.items() if node.p is not None],
        failing_events=[i for i, event in enumerate(checked_events) if event.p is not PERFECT],
        gates=gates,
        link_conditions=link_conditions,
        node_conditions=node_conditions,
    )


def _checked_events(events: object) -> tuple[Event, ...]:
    if events is None:
        return ()
    if (given := as_dict(events, "events")) is None:
        kind = type(events).__name__
        raise InputError(f"events must map each name to its probability, and cannot be a {kind}")
    found = []
    for name, p in given.items():
        if name is None or isinstance(name, Condition) or not is_need(name):
            raise InputError(f"{name!r} cannot be the name of an event")
        found.append(Event(name, None if p is None else checked(p, f"the event {name!r}: p")))
    return tuple(found)


def _number_need(need: Need, numbers: dict[Need, int], gates: list[tuple[int, list[int]]]) -> int:
    """The number of `need`, after adding its new conditions to `numbers` and `gates`.

    A condition is numbered after its inputs. The stack is explicit, because conditions may be
    nested deeper than Python can recurse. An unknown event raises `KeyError`.
    """
    pending = [need]
    while pending:
        last = pending[-1]
        if last in numbers:
            pending.pop()
        elif not isinstance(last, Condition):
            raise KeyError(last)
        elif new := [part for part in last.inputs if part not in numbers]:
            pending += new
        else:
            gates.append((last.k, [numbers[part] for part in last.inputs]))
            numbers[last] = len(numbers)
    return numbers[need]


NO_DEPENDENCIES = dependencies_of({}, {}, None, str)
"""What most networks have. They share this one object, so that making them stays cheap."""
