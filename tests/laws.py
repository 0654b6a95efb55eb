"""Distributions written as text, so that a test is skipped where an older SciPy lacks one."""

import numpy as np
import pytest
from scipy import stats


def built(text):
    try:
        return eval(text, vars(stats) | {"inf": np.inf})
    except NameError as error:
        pytest.skip(f"this SciPy has no {error.name}")


def skip_without_newer_kind():
    """The stored JSON file holds distributions of the kind that came with SciPy 1.15."""
    built("make_distribution")
