"""Prints the requirements of a test environment, which the one argument names.

oldest            the dependencies and the extras, less the libraries, at their lower bounds
oldest-libraries  the dependencies, and the libraries at their lower bounds
newest-libraries  the dependencies and the libraries

The libraries stand apart because their own bounds on NumPy, SciPy and pandas contradict ours.
"""

import sys
import tomllib
from pathlib import Path

LIBRARIES = ("pandapower", "wntr")


def at_lower_bounds(requirements: list[str]) -> list[str]:
    return [f"{name}=={bound}" for name, bound in (item.split(">=") for item in requirements)]


pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
dependencies = pyproject["project"]["dependencies"]
extras = pyproject["project"]["optional-dependencies"]
libraries = [item for name in LIBRARIES for item in extras[name]]
other_extras = [item for name in extras if name not in LIBRARIES for item in extras[name]]
tools = pyproject["dependency-groups"]["libraries"]
environments = {
    "oldest": at_lower_bounds(dependencies + other_extras),
    "oldest-libraries": dependencies + at_lower_bounds(libraries) + tools,
    "newest-libraries": dependencies + libraries + tools,
}
print(*environments[sys.argv[1]], sep="\n")
