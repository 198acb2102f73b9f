import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs with their right answers."""
    if not (folder := os.environ.get("TEST_DATA")):
        pytest.skip("TEST_DATA names no folder of real graphs")
    return Path(folder).resolve()
