import pytest
from hypothesis import HealthCheck, settings

from sympy_sparsemul import _kernels
from tests.invariants import every_result_checked

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _canonical_results():
    with every_result_checked():
        yield


@pytest.fixture(params=_kernels.targets())
def target(request):
    """Each transform target that this processor supports."""
    before = _kernels.target()
    _kernels.set_target(request.param)
    yield request.param
    _kernels.set_target(before)


@pytest.fixture
def spy(monkeypatch):
    """spy(owner, name) gives a list that fills with the arguments of each real call."""

    def watch(owner, name):
        calls, real = [], getattr(owner, name)

        def recording(*arguments):
            calls.append(arguments)
            return real(*arguments)

        monkeypatch.setattr(owner, name, recording)
        return calls

    return watch
