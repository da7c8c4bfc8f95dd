import pytest

import sympy_sparsemul as sm


@pytest.fixture(autouse=True)
def no_patch_left_behind():
    yield
    sm.uninstall()


@pytest.fixture
def engine_calls():
    """Gains an entry whenever the engine completes a call."""
    calls = []

    def listen(progress):
        if progress.stage == "done":
            calls.append(progress)

    with sm.options(progress=listen):
        yield calls
