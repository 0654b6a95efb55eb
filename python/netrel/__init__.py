"""How likely is a network to connect what it must, when its parts fail at random?

>>> import netrel
>>> bridge = netrel.Network([("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")], p=0.9)
>>> round(netrel.reliability(bridge, ["a", "d"]).reliability, 12)
0.97848

`p` always means the probability of working, and `q` that of failing.
"""

from netrel import plot, reference
from netrel._components import Event, Link, Node
from netrel._core import __version__
from netrel._derive import formula, sdp, sdp_pairs
from netrel._errors import InputError, LimitError, NetrelError
from netrel._estimate import Estimate
from netrel._formula import Formula, Subformula, Term
from netrel._importance import Importance, importance
from netrel._io.reading import example, read
from netrel._io.writing import write
from netrel._lifetimes import Repairable
from netrel._memo import Memo
from netrel._model import Model, compile
from netrel._needs import all_of, any_of, k_of
from netrel._network import Network
from netrel._over_time import Availability, Curve, availability, curve, mttf
from netrel._pairwise import PairResults, pairwise
from netrel._per_node import NodeResults, per_node
from netrel._polynomial import Polynomial, polynomial
from netrel._probability import Fails
from netrel._reduce import Reduction, reduce
from netrel._reliability import reliability
from netrel._result import Result
from netrel._risks import with_shared_risks
from netrel._sets import minimal_cuts, minimal_paths
from netrel._simulate import simulate

__all__ = [
    "Availability",
    "Curve",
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
    "PairResults",
    "Polynomial",
    "Reduction",
    "Repairable",
    "Result",
    "Subformula",
    "Term",
    "__version__",
    "all_of",
    "any_of",
    "availability",
    "compile",
    "curve",
    "example",
    "formula",
    "importance",
    "k_of",
    "minimal_cuts",
    "minimal_paths",
    "mttf",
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
    "simulate",
    "with_shared_risks",
    "write",
]
