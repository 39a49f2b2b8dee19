import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of real exported files, which are other people's and not part of the project."""
    folder = os.environ.get("COPOL_SAMPLES")
    if not folder:
        pytest.skip("COPOL_SAMPLES is not set")
    return Path(folder)
