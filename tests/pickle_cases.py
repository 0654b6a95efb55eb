"""An object of every public type, and all that a user can read from one.

As a script, this stores the new cases' pickles for `test_pickles.py`, under the name given:

    PYTHONPATH=python target/oldest/bin/python tests/pickle_cases.py NAME

Run it in the environment of `make test-oldest`, because NumPy 1 cannot open NumPy 2's arrays.
A stored file stands for what users have on their disks, so it is never made again.
"""

import gzip
import inspect
import pickle
import sys
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import stats

import netrel
from netrel import Fails, Link, Network, Node, Repairable, all_of, any_of, k_of, reference
from support import BLOCK_BRIDGE, BRIDGE, DATA, grid

FOLDER = DATA / "pickles"
ENDS = ["a", "d"]
PLAIN = Network(BRIDGE, p=[0.9, 0.8, 0.7, 0.6, 0.5])
REPAIRED = Network(BRIDGE, p=[Repairable(mttf, 2) for mttf in (50, 60, 70, 80, 90)])
WIDE = Network(grid(14, 14), q=0.05)
WIDE_REPAIRED = Network(grid(14, 14), p=Repairable(99, 1))
MESH = Network([*grid(4, 4), ((0, 0), "end")], p=0.8)
FULL = Network(
    [
        Link("a", "b", 0.9, name="west", needs="duct"),
        Link("a", 7, Fails(0.125), needs=all_of("duct", any_of("mains", 3))),
        Link("b", 7, Fraction(2, 3)),
        Link("b", 7, Fraction(2, 3)),
        Link("b", (1, 2), Repairable(100, 5), directed=True),
        Link(7, (1, 2), Fails(Fraction(1, 7))),
    ],
    nodes=[Node("b", 0.99, needs=k_of(2, "duct", "mains", 3)), Node(7, needs="mains"), "alone"],
    events={"duct": 0.95, "mains": Fails(1e-3), 3: 0.5},
    sources=["a"],
    positions={"a": (0, 1), 7: (2.5, -1)},
)
FEEDER = Network(
    [("s", "a"), ("a", "b"), ("s", "b")],
    nodes=["island"],
    p=Repairable(990, 10),
    sources=["s"],
    link_data={
        "breaker": ["from", None, None],
        "switch": [None, "from", None],
        "standby": [0, 0, 1],
    },
    node_data={"demand": {"a": 2, "b": 3, "island": 1}},
    units={"demand": "MW"},
)
SUPPLY = {"network": FULL, "terminals": ["b", 7, (1, 2)], "sources": ["a"], "at_least": 2}


def raised(call, *arguments, **options):
    try:
        call(*arguments, **options)
    except netrel.NetrelError as error:
        return error
    raise AssertionError("the call did not fail")


def subformulas():
    """Those of a ladder, in which reductions join links both in series and in parallel."""
    terms = netrel.formula(Network(grid(3, 3), p=0.9), [(0, 0), (2, 2)])
    return [factor for term in terms for factor in term.up if isinstance(factor, netrel.Subformula)]


def used_memo():
    memo = netrel.Memo()
    netrel.reliability(PLAIN, method="factoring", memo=memo)
    return memo


def estimate(method, network=PLAIN):
    return netrel.simulate(network, method=method, samples=2000, rng=1)


# Any release computes the same values for these.
REPRODUCIBLE = {
    "plain network": lambda: PLAIN,
    "network of q": lambda: Network(BRIDGE, q=1e-18, directed=True),
    "network without probabilities": lambda: Network(BRIDGE),
    "network with every feature": lambda: FULL,
    "network with a lifetime": lambda: Network(BRIDGE[:1], p=stats.weibull_min(2, scale=10)),
    "network with data": lambda: Network(
        BRIDGE,
        p=0.9,
        link_data={"length": [1, 2, None, 4, 5], "kind": "pipe"},
        node_data={"demand": {"d": 7}},
        traffic={("a", "d"): 2},
        units={"demand": "MW"},
    ),
    "block diagram": lambda: BLOCK_BRIDGE.with_common_cause([1, 2, 3], mgl=(0.25, 0.5)),
    "survival signature": lambda: netrel.survival_signature(PLAIN, ENDS, types=[*"xxyyx"]),
    "importance by cut sets": lambda: netrel.cut_set_importance(PLAIN, ENDS, max_size=2),
    "service": lambda: netrel.service(FEEDER, switching=1),
    "service of traffic": lambda: netrel.service(REPAIRED, traffic="all"),
    "nodes of a service": lambda: netrel.service(FEEDER, switching=1).nodes,
    "components of a service": lambda: netrel.service(FEEDER, switching=1).components,
    "outages": lambda: netrel.outages(FEEDER),
    "outage": lambda: netrel.outages(FEEDER)[0],
    "zones": lambda: netrel.zones(FEEDER),
    "zone": lambda: netrel.zones(FEEDER)[0],
    "result of 0": lambda: netrel.reliability(FULL, sources=["a"]),
    "components": lambda: FULL.components,
    "link": lambda: Link(0, 1),
    "node": lambda: Node("b", Fails(0.25), needs="mains"),
    "event": lambda: netrel.Event("duct", 0.95),
    "fails": lambda: Fails(1e-18),
    "repairable": lambda: Repairable(100, 5),
    "conditions": lambda: [all_of("x", "y"), any_of("x", 1), k_of(2, "x", any_of("y", "z"), 3)],
    "result": lambda: netrel.reliability(**SUPPLY),
    "result of factoring": lambda: netrel.reliability(PLAIN, ENDS, method="factoring"),
    "result of the reference": lambda: reference.reliability(**SUPPLY),
    "result in fractions": lambda: reference.reliability(PLAIN, ENDS, exact=True),
    "importance": lambda: netrel.importance(**SUPPLY),
    "nodes": lambda: netrel.per_node(FULL, ["a", "alone"]),
    "all pairs": lambda: netrel.pairwise(PLAIN),
    "all one-way pairs": lambda: netrel.pairwise(FULL),
    "chosen pairs": lambda: netrel.pairwise(PLAIN, [("d", "a"), ("b", "c")]),
    "model": lambda: netrel.compile(**SUPPLY),
    "polynomial": lambda: netrel.polynomial(PLAIN, ENDS),
    "curve": lambda: netrel.curve(REPAIRED, ENDS, [0.5, 10]),
    "availability": lambda: netrel.availability(REPAIRED, ENDS),
    "nested formula": lambda: netrel.formula(PLAIN, ENDS),
    "sum of products": lambda: netrel.sdp(**SUPPLY),
    "sum of Abraham's products": lambda: netrel.sdp(PLAIN, ENDS, method="abraham"),
    "sums for pairs": lambda: netrel.sdp_pairs(PLAIN, [("a", "d"), ("b", "c")]),
    "term of components": lambda: netrel.sdp(PLAIN, ENDS)[-1],
    "term of subformulas": lambda: netrel.formula(PLAIN, ENDS)[0],
    "subformulas": subformulas,
    "exact estimate": lambda: estimate("auto", Network(BRIDGE[:2], p=0.9)),
    "estimate of the reference": lambda: reference.simulate(PLAIN, samples=200, rng=1),
    "error": lambda: netrel.NetrelError("a fault"),
    "input error": lambda: raised(netrel.reliability, PLAIN, ["z"]),
    "limit error": lambda: netrel.LimitError("too much"),
    # A stored job may refer to any public function or class.
    "functions and classes": lambda: [
        value
        for module in (netrel, reference, netrel.plot)
        for name in module.__all__
        if callable(value := getattr(module, name))
    ],
}
# The values of these depend on how a release thins, samples or reduces. A memo opens empty.
TUNED = {
    "bounds": lambda: netrel.reliability(WIDE, rtol=0.1),
    "importance with bounds": lambda: netrel.importance(WIDE, rtol=0.1),
    "nodes with bounds": lambda: netrel.per_node(WIDE, [(0, 0)], rtol=0.1),
    "curve with bounds": lambda: netrel.curve(WIDE_REPAIRED, times=[0, 1], rtol=0.1),
    "availability with bounds": lambda: netrel.availability(WIDE_REPAIRED, rtol=0.1),
    "limit error with bounds": lambda: raised(netrel.reliability, WIDE, rtol=0, max_memory=1 << 20),
    "reduction": lambda: netrel.reduce(**SUPPLY),
    "memo": used_memo,
    "estimate of auto": partial(estimate, "auto", MESH),
    "estimate of the sweep": partial(estimate, "sweep", WIDE),
    **{
        f"estimate of {method}": partial(estimate, method, MESH)
        for method in ("crude", "antithetic", "stepwise", "permutation")
    },
}
CASES = REPRODUCIBLE | TUNED

# What to pass to the methods that need an argument.
_ARGUMENTS = {
    ("Zones", "of"): ["a"],
    ("Polynomial", "unreliability"): [0.25],
    ("Polynomial", "__call__"): [0.25],
    ("SurvivalSignature", "unreliability"): [{"x": 0.25, "y": 0.5}],
    ("SurvivalSignature", "__call__"): [{"x": 0.25, "y": 0.5}],
}
_SPECIAL_METHODS = ("__call__", "__float__", "__iter__", "__len__")
# These change the object, or give what other members give as another library's object.
_NOT_READ = {"clear", "terms", "to_networkx", "to_pandas", "to_sympy", "symbols", "without"}


def readings(value):
    """The value in built-in types. An object of netrel's becomes a dict of its public members."""
    kind = type(value)
    if inspect.isclass(value) or inspect.isfunction(value):
        return value.__name__
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, BaseException):
        best = readings(getattr(value, "best", None))
        return {"class": kind.__name__, "message": str(value), "best": best}
    if kind.__module__.startswith("netrel"):
        return {"class": kind.__name__} | dict(_members(value))
    if isinstance(value, Mapping):
        return readings(list(value.items()))
    if isinstance(value, np.ndarray | np.generic):
        return readings(value.tolist())
    if hasattr(value, "cdf"):
        return float(value.cdf(1))
    if isinstance(value, str | int | float | Fraction | None):
        return value
    return [readings(item) for item in value]


def _members(value):
    owners = [owner for owner in type(value).__mro__ if owner.__module__.startswith("netrel")]
    names = {name for owner in owners for name in [*vars(owner), *inspect.get_annotations(owner)]}
    for name in sorted(names - _NOT_READ):
        if (name.startswith("_") and name not in _SPECIAL_METHODS) or name.startswith(
            ("from_", "with_")
        ):
            continue
        member = getattr(value, name)
        if inspect.ismethod(member):
            member = member(*_ARGUMENTS.get((type(value).__name__, name), []))
        yield name, readings(member)
    if isinstance(value, Mapping):
        yield "values", readings(value.values())
    if isinstance(value, Network):
        # Only their numbering keeps identical links apart.
        yield "distinct links", len(set(value.links))


if __name__ == "__main__":
    assert np.__version__.startswith("1."), "run this on the oldest dependencies"
    files = (pickle.loads(gzip.decompress(file.read_bytes())) for file in FOLDER.iterdir())
    old = {case for cases in files for case in cases} - {"functions and classes"}
    stored = {}
    for case in (case for case in CASES if case not in old):
        pickled = pickle.dumps(CASES[case]())
        stored[case] = pickled, readings(pickle.loads(pickled))
    with (FOLDER / f"{sys.argv[1]}.pickle.gz").open("xb") as file:
        file.write(gzip.compress(pickle.dumps(stored), mtime=0))
