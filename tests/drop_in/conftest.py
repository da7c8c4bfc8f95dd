import pytest
from sympy.core.cache import clear_cache

import sympy_sparsemul as sm


@pytest.fixture(autouse=True)
def no_patch_left_behind():
    yield
    sm.uninstall()


@pytest.fixture
def engine_calls():
    """Gains an entry whenever the engine completes a call."""
    calls = []
    # An expansion that an earlier test left there would not reach the engine.
    clear_cache()

    def listen(progress):
        if progress.stage == "done":
            calls.append(progress)

    with sm.options(progress=listen):
        yield calls
