import pytest

from tests.fuzz.__main__ import check_case
from tests.samples import METHODS


@pytest.mark.parametrize("first", range(0, 1200, 200))
def test_a_short_run_agrees_with_flint(first):
    methods = [check_case(number)[0] for number in range(first, first + 200)]
    assert sum(method in METHODS for method in methods) >= 190
