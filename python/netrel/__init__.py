"""How likely is a network to connect what it must, when its parts fail at random?

>>> import netrel
>>> bridge = netrel.Network([("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")], p=0.9)
>>> round(netrel.reliability(bridge, ["a", "d"]).reliability, 12)
0.97848

`p` always means the probability of working, and `q` that of failing. The terminals are the nodes
that must be connected, or be reached from the sources.

Where to start:

- To describe a network, use `Network`, `read` or `example`. Its methods, such as `with_rates`
  and `without`, edit it.
- For the demand or traffic that it loses, by whom and because of what, use `service`. For the
  faults that cut off demand, use `outages`, and for the valves or switches around one, `zones`.
- For its reliability, exactly or within guaranteed bounds, use `reliability`. If the network is too
  wide for that, `simulate` estimates it.
- For each node or pair of nodes, use `per_node` and `pairwise`.
- To find the weak points, use `importance` and `minimal_cuts`.
- For many sets of probabilities on one network, use `compile`.
- For components that age or are repaired, use `curve`, `mttf` and `availability`.
- For an expression in the probabilities, use `polynomial`, `sdp` or `formula`.
- For block diagrams, use `PERFECT` links, `Network.with_common_cause`, `survival_signature` and
  `cut_set_importance`.
- For pictures, use `netrel.plot`.
"""

from netrel import plot, reference
from netrel._base.errors import InputError, LimitError, NetrelError
from netrel._base.pickling import _rebuild as _rebuild
from netrel._compiled.availability import Availability, availability
from netrel._compiled.curve import Curve, curve
from netrel._compiled.model import Model, compile
from netrel._compiled.mttf import mttf
from netrel._compiled.polynomial import Polynomial, polynomial
from netrel._compiled.survival_signature import SurvivalSignature, survival_signature
from netrel._core import __version__
from netrel._exact.cut_set_importance import CutSetImportance, cut_set_importance
from netrel._exact.importance import Importance, importance
from netrel._exact.memo import Memo
from netrel._exact.minimal_sets import minimal_cuts, minimal_paths
from netrel._exact.pairwise import PairResults, pairwise
from netrel._exact.per_node import NodeResults, per_node
from netrel._exact.reduce import Reduction, reduce
from netrel._exact.reliability import reliability
from netrel._formula.derivation import formula, sdp, sdp_pairs
from netrel._formula.formula import Formula, Subformula, Term
from netrel._io.reading import example, read
from netrel._io.writing import write
from netrel._network.components import Event, Link, Node
from netrel._network.conditions import all_of, any_of, k_of
from netrel._network.network import Network
from netrel._network.shared_risks import with_shared_risks
from netrel._old_pickles import support_old_pickles as _support_old_pickles
from netrel._probability.lifetimes import Repairable
from netrel._probability.values import PERFECT, Fails
from netrel._results.result import Result
from netrel._runtime.config import config
from netrel._runtime.config import simd_level as _simd_level
from netrel._sampling.estimate import Estimate
from netrel._sampling.simulate import simulate
from netrel._studies.outages import Outage, Outages, outages
from netrel._studies.results import Service
from netrel._studies.service import service
from netrel._studies.tables import ComponentLosses, Consumers
from netrel._studies.zones import Zone, Zones, zones

__all__ = [
    "PERFECT",
    "Availability",
    "ComponentLosses",
    "Consumers",
    "Curve",
    "CutSetImportance",
    "Estimate",
    "Event",
    "Fails",
    "Formula",
    "Importance",
    "InputError",
    "LimitError",
    "Link",
    "Memo",
    "Model",
    "NetrelError",
    "Network",
    "Node",
    "NodeResults",
    "Outage",
    "Outages",
    "PairResults",
    "Polynomial",
    "Reduction",
    "Repairable",
    "Result",
    "Service",
    "Subformula",
    "SurvivalSignature",
    "Term",
    "Zone",
    "Zones",
    "__version__",
    "all_of",
    "any_of",
    "availability",
    "compile",
    "config",
    "curve",
    "cut_set_importance",
    "example",
    "formula",
    "importance",
    "k_of",
    "minimal_cuts",
    "minimal_paths",
    "mttf",
    "outages",
    "pairwise",
    "per_node",
    "plot",
    "polynomial",
    "read",
    "reduce",
    "reference",
    "reliability",
    "sdp",
    "sdp_pairs",
    "service",
    "simulate",
    "survival_signature",
    "with_shared_risks",
    "write",
    "zones",
]

_support_old_pickles(globals())
# A misspelt NETREL_SIMD is reported now, so that it cannot go unnoticed.
_simd_level()
