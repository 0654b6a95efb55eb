"""How much demand or traffic a network loses."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.options import option
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import Workers, check_executor
from netrel._studies.demands import NodeAmounts, demands_for, in_groups
from netrel._studies.figures import core_figures
from netrel._studies.frequencies import check_switching, failures_at
from netrel._studies.indices import Study
from netrel._studies.protection import Protection
from netrel._studies.results import Service

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress


@with_shared_docs
def service(
    network: NetworkLike,
    sources: Labels = None,
    *,
    demand: NodeAmounts = None,
    traffic: Mapping[tuple[Hashable, Hashable], float] | Literal["all"] | None = None,
    customers: NodeAmounts = None,
    switching: float | None = None,
    out: Iterable[Any] | None = None,
    time: float | None = None,
    rtol: float = 1e-4,
    executor: Workers | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Service:
    """Compute how much demand or traffic is lost, by whom, how often, and because of what.

    A node's demand is served while some source reaches it, and a pair's traffic while its first
    node reaches its second. Capacities, voltages and pressures play no part. A fault takes out its
    whole zone between the network's breakers and switches, if it has any; see `zones`.

    Parameters
    ----------
    %(network, own sources, demand)
    traffic : mapping or "all", optional
        The amount for each pair ``(u, v)``, for a study of traffic in place of supply. "all" is 1
        between every two nodes, in both orders only if a link is one-way. A network with no sources
        defaults to its own traffic, and else to "all". Each pair counts as one customer.
    customers : str, mapping or array_like, optional
        The customers at each node, in the same forms as `demand`. They weigh the nodes in SAIFI and
        SAIDI. The default is the column ``customers``, and else 1 wherever there is demand.
    switching : float, optional
        The hours from a fault until it is isolated. Until then it takes out its whole zone between
        breakers, and standby links are out of use. It must be given, if only as 0, for a network
        that has breakers and also switches or standby links.
    %(out, time)
    rtol : float, default 1e-4
        How far apart the guaranteed bounds of the loss may be, relative to it. Each component's
        ``improvement`` is right to the same amount. Each unavailability is right to `rtol` times
        the larger of itself and the mean one. Cheap problems come out exact anyway, and 0 insists
        on that.
    %(executor for pieces, timeout, max_memory, threads, progress)

    Returns
    -------
    Service
        The loss and the indices of IEEE 1366, with a table of the nodes or pairs, and one of the
        components.

    Raises
    ------
    %(InputError)
    LimitError
        If the answer needs more time or memory than it may have, or trial passes show that it
        would. Its ``best`` is a `Service` with the bounds that were reached.

    See Also
    --------
    outages : List the single and double faults that cut off demand.
    per_node : Find each node's chance of supply to many digits, however small.
    Network.with_rates : Give the links rates of failure and repair times.

    Notes
    -----
    Overlapping faults count in full, on any mesh. Only the switching stage takes faults one at a
    time: it adds a component's frequency of failing, and that times `switching`, to the consumers
    that are served again once its fault is isolated.

    A sweep is recorded as a decision diagram, and one pass down that and one up give all figures.
    A large and wide network is first split into narrow pieces, so that its cost grows about in
    proportion to its size. Traffic costs one such study for each node that sends any.

    Examples
    --------
    >>> from netrel import Network
    >>> ring = Network([("plant", "a"), ("a", "b"), ("b", "plant"), ("b", "farm")])
    >>> ring = ring.with_rates(0.5, mttr=10)
    >>> study = service(ring, ["plant"], demand={"a": 30, "b": 20, "farm": 2})
    >>> print(f"{study.yearly:.2f} lost a year, SAIFI {study.saifi:.3f}, SAIDI {study.saidi:.2f}")
    10.29 lost a year, SAIFI 0.168, SAIDI 1.67
    """
    network = as_network(network, with_attributes=True)
    columns, protection = columns_of(network), Protection(network, out)
    rtol, hours = non_negative(rtol, "rtol"), protection.switching_hours(switching)
    check_executor(executor)
    with CallBudget(timeout, max_memory, threads, progress, f"raise {option('rtol')}") as budget:
        demands = demands_for(network, sources, demand, traffic, customers, budget)
        failures = failures_at(columns, protection.probabilities(), time)
        if hours:
            check_switching(columns, failures, hours)
        consumers, rows = in_groups(network, demands)
        has_frequencies = time is None and not failures.without_rates
        study = Study(network, demands, rows, failures, hours, has_frequencies)
        stage = protection.first_stage() if hours else None
        figures, error = core_figures(
            network, protection, failures, consumers, stage, rtol, executor, budget
        )
        if error is not None:
            error.best = study.service(figures)
            raise error
    return study.service(figures)
