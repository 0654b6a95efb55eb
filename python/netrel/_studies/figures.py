"""The call of the core for a study of the service, and what is known if that meets a limit."""

from __future__ import annotations

import math

import numpy as np

from netrel import _core
from netrel._base.errors import LimitError
from netrel._network.network import Network, columns_of
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import Workers
from netrel._runtime.pieces import core_pieces
from netrel._studies.demands import CoreConsumers
from netrel._studies.frequencies import Failures
from netrel._studies.hub_bounds import hub_consumers, narrow
from netrel._studies.protection import FirstStage, Protection


def core_figures(
    network: Network,
    protection: Protection,
    failures: Failures,
    consumers: CoreConsumers,
    stage: FirstStage | None,
    rtol: float,
    executor: Workers | None,
    budget: CallBudget,
) -> tuple[_core._Figures, LimitError | None]:
    """What the core finds. At a limit that is what it has found so far, with the error."""
    plant = protection.plant()
    components = np.column_stack([failures.p, failures.q, failures.frequency])

    def ask(
        consumers: CoreConsumers, stage: FirstStage | None, rtol: float, part: CallBudget
    ) -> tuple[_core._Figures, LimitError | None]:
        try:
            limits = part.limits()
            arguments = plant, components, consumers, stage, rtol, core_pieces(executor, limits)
            return _core.service(*arguments, limits.core), None
        except _core.LimitReached as stop:
            kind, size, known = stop.args
            return known or _unknown(consumers, len(components)), part.error(kind, size)
        except LimitError as too_late:
            return _unknown(consumers, len(components)), too_late

    hub = hub_consumers(columns_of(network), consumers)
    from_hub = hub and ask(hub, None, math.inf, budget.part(0, 0))[0]
    figures, error = ask(consumers, stage, rtol, budget)
    if error is not None:
        figures["frequency"][figures["undecided"] == 1] = math.nan
        # Without the switching stage, the upper bounds would not hold.
        if from_hub and (stage is None or figures["switching"] is not None):
            narrow(figures, consumers, from_hub)
    return figures, error


def _unknown(consumers: CoreConsumers, component_count: int) -> _core._Figures:
    """The figures that hold before any work has been done."""
    count = len(consumers.nodes)
    return {
        "availability": np.ones(count),
        "unavailability": np.zeros(count),
        "undecided": np.ones(count),
        "frequency": np.zeros(count),
        "can_be_served": np.ones(count, bool),
        "birnbaum": np.zeros(component_count),
        "birnbaum_error": np.full(component_count, consumers.demand.sum()),
        "is_exact": False,
        "switching": None,
    }
