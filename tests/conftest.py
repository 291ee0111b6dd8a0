import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded and quick. No deadline, since the first example may compile kernels.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def media():
    """The folder of real media, which is not part of the project."""
    folder = os.environ.get("ANIM_DITHER_MEDIA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ANIM_DITHER_MEDIA to a folder of real media")
    return Path(folder)
