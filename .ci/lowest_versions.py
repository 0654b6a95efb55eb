"""Prints the package's dependencies, its extras included, each pinned to its lower bound."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    name, bound = requirement.split(">=")
    print(f"{name}=={bound}")
