"""The indices of a study, from the figures of each consumer and component."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.errors import warn
from netrel._base.units import HOURS_A_YEAR
from netrel._network.network import Network
from netrel._studies.demands import Demands, Numbers
from netrel._studies.frequencies import Failures
from netrel._studies.results import Service
from netrel._studies.tables import ComponentLosses, Consumers
from netrel._studies.wording import cut_off_wording

# The switching stage is too high by about half its share of the time. Beyond this that draws a
# warning; real networks stay far below it.
_MOST_SHARE_SWITCHING = 0.1


class Study:
    """What was asked, which turns the core's figures into a `Service`.

    `rows` holds the position of each consumer in those figures. `switching` is in hours.
    """

    def __init__(
        self,
        network: Network,
        demands: Demands,
        rows: Numbers,
        failures: Failures,
        switching: float,
        has_frequencies: bool,
    ) -> None:
        self._network, self._demands, self._rows = network, demands, rows
        self._failures, self._has_frequencies = failures, has_frequencies
        self._years_to_switch = switching / HOURS_A_YEAR

    def service(self, figures: _core._Figures) -> Service:
        demands, rows = self._demands, self._rows
        is_cut_off = ~figures["can_be_served"][rows] & (demands.demand + demands.customers > 0)
        short_interruptions, interrupted = self._first_stage(figures)
        while_switching = self._years_to_switch * short_interruptions
        consumers = self._consumers(figures, short_interruptions, while_switching)
        components = self._components(figures, interrupted)
        availability = figures["availability"][rows] - while_switching
        whole = self._summed(consumers, availability, components, figures["is_exact"])
        if not is_cut_off.any():
            return whole
        others = replace(
            consumers,
            demand=np.where(is_cut_off, 0.0, demands.demand),
            customers=np.where(is_cut_off, 0.0, demands.customers),
        )
        return replace(
            whole,
            cut_off=tuple(demands.labels[row] for row in np.flatnonzero(is_cut_off)),
            never_served=math.fsum(demands.demand[is_cut_off]),
            rest=self._summed(others, availability, components, figures["is_exact"]),
        )

    def _first_stage(self, figures: _core._Figures) -> tuple[Floats, Floats]:
        """How often each consumer waits for the switching, and the demand that each fault hits."""
        demands, rows = self._demands, self._rows
        if figures["switching"] is None:
            return np.zeros(len(rows)), np.zeros(len(self._failures.q))
        frequency, is_normally_served, interrupted = figures["switching"]
        needs_standby = (figures["can_be_served"] & ~is_normally_served)[rows]
        if (found := np.flatnonzero(needs_standby & (demands.demand + demands.customers > 0))).size:
            labels = cut_off_wording(tuple(demands.labels[row] for row in found))
            warn(f"no switching time is counted for what only standby links serve: {labels}")
        if (share := self._years_to_switch * frequency.max(initial=0)) > _MOST_SHARE_SWITCHING:
            warn(
                f"switching takes up to {share:.0%} of a consumer's time, which is overstated, "
                "since that stage counts faults as if they never overlapped"
            )
        return frequency[rows], interrupted

    def _consumers(
        self, figures: _core._Figures, short_interruptions: Floats, while_switching: Floats
    ) -> Consumers:
        demands, rows = self._demands, self._rows
        unavailability = figures["unavailability"][rows] + while_switching
        frequency = figures["frequency"][rows] + short_interruptions
        if not self._has_frequencies:
            frequency = np.full(len(rows), np.nan)
        return Consumers(
            labels=demands.labels,
            demand=demands.demand,
            customers=demands.customers,
            unavailability=unavailability,
            error=figures["undecided"][rows],
            frequency=frequency,
            duration=_mean_hours(HOURS_A_YEAR * unavailability, frequency),
            unit=demands.unit,
            are_pairs=demands.pairs is not None,
        )

    def _components(self, figures: _core._Figures, interrupted: Floats) -> ComponentLosses:
        q, frequency = self._failures.q, self._failures.frequency
        while_switching = self._years_to_switch * frequency
        # The loss is linear in q, so the first product is the loss less that with the component up.
        improvement = q * figures["birnbaum"] + while_switching * interrupted
        # If a limit came before the switching stage, a fault may interrupt any of the demand.
        uncounted = self._demands.demand.sum() if figures["switching"] is None else 0.0
        return ComponentLosses(
            components=self._network,
            improvement=improvement,
            error=q * figures["birnbaum_error"] + while_switching * uncounted,
            birnbaum=figures["birnbaum"],
            birnbaum_error=figures["birnbaum_error"],
            unit=self._demands.unit,
        )

    def _summed(
        self, consumers: Consumers, availability: Floats, components: ComponentLosses, exact: bool
    ) -> Service:
        # NumPy's own sum is pairwise, so it keeps its digits, and unlike BLAS it has no threads.
        def per_customer(values: Floats) -> float:
            return _share((consumers.customers * values).sum(), consumers.customers.sum())

        unserved = float((consumers.demand * consumers.unavailability).sum())
        gap, total = float((consumers.demand * consumers.error).sum()), consumers.demand.sum()
        saifi, saidi = per_customer(consumers.frequency), per_customer(consumers.hours)
        return Service(
            unserved=unserved,
            unserved_bounds=(unserved, unserved + gap),
            exact=exact,
            total=float(total),
            fraction=_share(unserved, total),
            yearly=HOURS_A_YEAR * unserved,
            saifi=saifi,
            saidi=saidi,
            caidi=float(_mean_hours(np.array(saidi), np.array(saifi))),
            asai=per_customer(availability),
            nodes=None if consumers.are_pairs else consumers,
            pairs=consumers if consumers.are_pairs else None,
            components=components,
            unit=consumers.unit,
            question=self._demands.question,
        )


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan


def _mean_hours(hours: Floats, frequency: Floats) -> Floats:
    """The mean length of an interruption: 0 if there is none, and inf if it never ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((hours == 0) & (frequency == 0), 0.0, hours / frequency)
