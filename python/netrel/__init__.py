"""How likely is a network to connect what it must, when its parts fail at random?

>>> import netrel
>>> bridge = netrel.Network([("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")], p=0.9)
>>> round(netrel.reliability(bridge, ["a", "d"]).reliability, 12)
0.97848

`p` always means the probability of working, and `q` that of failing.
"""

from netrel import reference
from netrel._components import Event, Link, Node
from netrel._core import __version__
from netrel._errors import InputError, LimitError, NetrelError
from netrel._io.reading import example, read
from netrel._io.writing import write
from netrel._lifetimes import Repairable
from netrel._memo import Memo
from netrel._needs import all_of, any_of, k_of
from netrel._network import Network
from netrel._probability import Fails
from netrel._reduce import Reduction, reduce
from netrel._reliability import reliability
from netrel._result import Result
from netrel._risks import with_shared_risks

__all__ = [
    "Event",
    "Fails",
    "InputError",
    "LimitError",
    "Link",
    "Memo",
    "NetrelError",
    "Network",
    "Node",
    "Reduction",
    "Repairable",
    "Result",
    "__version__",
    "all_of",
    "any_of",
    "example",
    "k_of",
    "read",
    "reduce",
    "reference",
    "reliability",
    "with_shared_risks",
    "write",
]
