"""The probabilities of all components, at one age or at many."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.errors import InputError, LimitError
from netrel._base.options import either
from netrel._probability.laws import Law, law_of, probabilities_at
from netrel._probability.lifetimes import Lifetime, Repairable, stock_parameters
from netrel._probability.values import Constant, Probability, float_pair, from_pair, identity


class ComponentProbabilities:
    """The p and q of every component of a network, as functions of the age.

    Components that have the same lifetime form a group, so that it is evaluated once for all of
    them. `values` are in component order, and `describe` names the component at a position, for
    error messages. `advise` says how to give a probability to one that has none.
    """

    def __init__(
        self,
        values: list[Probability | None],
        describe: Callable[[int], str],
        advise: Callable[[int], str] = lambda _: "give it one",
    ) -> None:
        self.describe = describe
        self._constants: list[Constant] = []
        groups: dict[Hashable, tuple[Lifetime | Repairable, list[int]]] = {}
        identities: dict[int, Hashable] = {}
        for position, value in enumerate(values):
            if value is None:
                raise InputError(f"{describe(position)} has no probability: {advise(position)}")
            if type(value) is Repairable or not isinstance(value, Constant):
                if id(value) not in identities:
                    identities[id(value)] = _group_key(value)
                groups.setdefault(identities[id(value)], (value, []))[1].append(position)
                # This only keeps the component's position until an age is given.
                value = 1.0
            self._constants.append(value)
        self.ageing = list(groups.values())
        """Each lifetime or `Repairable`, and the positions of the components that have it."""

    @cached_property
    def _laws(self) -> dict[int, Law]:
        return {id(value): law_of(value) for value, _ in self.ageing}

    def constants_at(self, time: float | None) -> list[Constant]:
        """Each component's probability at the age `time`. None asks for the steady state."""
        constants = list(self._constants)
        for positions, p, q in self._groups_at(time):
            constant = from_pair(p, q)
            for position in positions:
                constants[position] = constant
        return constants

    def at(self, time: float | None) -> tuple[list[float], list[float]]:
        """The p of all components and their q, at the age `time`."""
        pairs = list(map(float_pair, self._constants))
        for positions, p, q in self._groups_at(time):
            # As in `from_pair`, only the smaller counts. Making a constant would take longer.
            pair = (1 - q, q) if q < p else (p, 1 - p)
            for position in positions:
                pairs[position] = pair
        return [p for p, _ in pairs], [q for _, q in pairs]

    def _groups_at(self, time: float | None) -> Iterator[tuple[list[int], float, float]]:
        """The positions of each group of ageing components, with its p and its q."""
        times = None if time is None else np.array([non_negative(time, "time")])
        for value, positions in self.ageing:
            if times is not None:
                p, q = self._read(value, positions, times)
                yield positions, float(p[0]), float(q[0])
            elif isinstance(value, Repairable):
                yield positions, *value._steady_state()
            else:
                raise InputError(
                    f"{self.describe(positions[0])} has a lifetime, so the question needs a time: "
                    + either("pass time=..., or use curve or mttf", "give --time, or use curve")
                )

    def over(self, times: Floats) -> tuple[Floats, Floats]:
        """The p of all components and their q, with a row for each time."""
        pairs = np.array(list(map(float_pair, self._constants))).reshape(-1, 2)
        p, q = (np.tile(column, (len(times), 1)) for column in pairs.T)
        for value, positions in self.ageing:
            own_p, own_q = self._read(value, positions, times)
            p[:, positions], q[:, positions] = own_p[:, None], own_q[:, None]
        return p, q

    def declines(self, times: Floats) -> Iterator[tuple[list[int], Floats]]:
        """The positions of each group of ageing components, and its -dp/dt at each time."""
        for value, positions in self.ageing:
            with np.errstate(all="ignore"):
                densities = self._laws[id(value)].density(times)
            yield positions, densities

    def _read(
        self, value: Lifetime | Repairable, positions: list[int], times: Floats
    ) -> tuple[Floats, Floats]:
        """One group's p and q at each time. An error names the group's first component."""
        try:
            return probabilities_at(self._laws[id(value)], value, times)
        except (InputError, LimitError) as error:
            raise type(error)(f"{self.describe(positions[0])}: {error}") from None


def _group_key(value: Lifetime | Repairable) -> Hashable:
    """A key that only components of the very same lifetime share."""
    if isinstance(value, Repairable):
        return value.mttf, value.mttr
    # Other lifetimes compare by how they print, which may round their parameters, so they form a
    # group only if they are the same object.
    return identity(value) if stock_parameters(value) else id(value)
