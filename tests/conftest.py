import os

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run side by side
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def python_mode():
    """PyTensor without a compiler: slow to run, but quick to start."""
    import pytensor

    from bayescr.inference.nuts import quiet_backend

    with quiet_backend(), pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        yield
