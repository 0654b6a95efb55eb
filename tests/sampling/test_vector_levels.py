"""The level of vector instructions changes no bit of an estimate."""

import os

import pytest

from support import run_python

# The chances are unequal, so that they take all ways of drawing. The second question has a count
# of terminals and failing nodes, for the other loops of the structure function.
SCRIPT = """
import numpy as np
import netrel
from support import grid

links = grid(4, 6)
q = np.geomspace(0.7, 1e-3, len(links))
plain = netrel.Network(links, q=q)
nodes = [netrel.Node(label, 0.95) for label in plain.nodes]
general = netrel.Network(links, q=q, nodes=nodes)
print(netrel.config()["simd"])
for method in "crude", "antithetic+control", "paths", "permutation":
    estimate = netrel.simulate(plain, [(0, 0), (3, 5)], method=method, samples=20_001, rng=1)
    print(estimate.unreliability.hex(), estimate.stderr.hex())
estimate = netrel.simulate(general, at_least=21, method="stepwise", samples=20_001, rng=1)
print(estimate.unreliability.hex(), estimate.stderr.hex())
"""


def test_every_level_gives_the_same_estimates():
    estimates = {}
    for cap in "baseline", "avx2", "avx512":
        done = run_python("-c", SCRIPT, env={**os.environ, "NETREL_SIMD": cap})
        assert done.returncode == 0, done.stderr
        level, *estimates[level] = done.stdout.splitlines()
    if len(estimates) == 1:
        pytest.skip("this processor has only one level")
    assert all(lines == estimates["baseline"] for lines in estimates.values())
