"""The folders here match netrel's packages.

pytest puts this file's folder on the path, so every test can import the modules beside it. No
folder is a package, so no two test files may have the same name.
"""

import pytest
from hypothesis import HealthCheck, settings

# The same cases on every run and every machine.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def forced_split(monkeypatch):
    """Split every network at hubs, however small."""
    monkeypatch.setattr("netrel._runtime.pieces.IS_SPLIT_FORCED", True)
