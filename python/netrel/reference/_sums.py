"""The sums over all states from which a study of the service is made.

Each term of a loss is a product of probabilities, rates and demands. None is negative, so a loss
keeps its digits however small it is.
"""

from dataclasses import dataclass
from itertools import combinations
from math import fsum, prod
from typing import NamedTuple

from netrel._base.units import HOURS_A_YEAR
from netrel._network.network import Network
from netrel.reference._consumers import Demands
from netrel.reference._faults import Faults


class Chances(NamedTuple):
    """A component's p and q, and how often it fails in a year of being up, or NaN if unknown."""

    p: float
    q: float
    rate: float


@dataclass
class ConsumerSums:
    """The chances that a consumer is served and that it is not, and its interruptions a year."""

    availability: float = 0.0
    unavailability: float = 0.0
    frequency: float = 0.0


@dataclass
class ComponentSums:
    birnbaum: float = 0.0
    improvement: float = 0.0


class Sums:
    """The figures of each consumer and of each component, to which each stage adds its share.

    The keys of `chances` are the components that are not out, by their positions in `faults.items`.
    """

    def __init__(
        self, network: Network, demands: Demands, faults: Faults, chances: dict[int, Chances]
    ) -> None:
        self._faults, self._chances = faults, chances
        self._demand = [consumer.demand for consumer in demands.consumers]
        self._always_down = {component for component, own in chances.items() if own.p == 0}
        self.consumers = [ConsumerSums() for _ in demands.consumers]
        self.components = {component: ComponentSums() for component in network.components}
        self.never_served = faults.unserved_until_repair(self._always_down)

    def add_repair_stage(self) -> None:
        """Add every state, and every change from it to a state with one more component down.

        An interruption is a change from a state in which the consumer is served to one in which it
        is not. A repair never causes one, so each is the failure of a component that was up.
        """
        chances = self._chances
        unserved_in = {
            frozenset(down): self._faults.unserved_until_repair(set(down))
            for count in range(len(chances) + 1)
            for down in combinations(chances, count)
        }
        for down, unserved in unserved_in.items():
            factors = {item: own.q if item in down else own.p for item, own in chances.items()}
            chance = prod(factors.values())
            for position, consumer in enumerate(self.consumers):
                if position in unserved:
                    consumer.unavailability += chance
                else:
                    consumer.availability += chance
            for component in (item for item in chances if item not in down):
                interrupted = unserved_in[down | {component}] - unserved
                for position in interrupted:
                    self.consumers[position].frequency += chance * chances[component].rate
                if interrupted:
                    others = prod(value for item, value in factors.items() if item != component)
                    loss = others * self._demand_of(interrupted)
                    sums = self.components[self._faults.items[component]]
                    sums.birnbaum += loss
                    sums.improvement += chances[component].q * loss

    def add_switching_stage(self, hours: float) -> None:
        """Add the interruptions that switching ends, for one fault at a time."""
        for component, own in self._chances.items():
            interrupted = self._faults.unserved_only_while_switching(component, self._always_down)
            frequency = own.p * own.rate
            share_of_time = frequency * hours / HOURS_A_YEAR
            for position in interrupted:
                self.consumers[position].frequency += frequency
                self.consumers[position].unavailability += share_of_time
                self.consumers[position].availability -= share_of_time
            sums = self.components[self._faults.items[component]]
            sums.improvement += share_of_time * self._demand_of(interrupted)

    def _demand_of(self, positions: set[int]) -> float:
        return fsum(self._demand[position] for position in positions)
