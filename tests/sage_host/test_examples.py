"""The examples in the manual and in the docstrings."""

import doctest

import pytest

import sage_interface
from sage_interface import api, patch
from tests.sage_host.processes import ROOT
from tests.sage_host.session import names

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("module", [sage_interface, api, patch], ids=lambda module: module.__name__)
def test_docstrings(module):
    failed, attempted = doctest.testmod(module, globs=names | vars(module), optionflags=FLAGS)
    assert attempted and not failed


def test_the_manual():
    # A closing fence would otherwise count as expected output.
    text = (ROOT / "docs" / "sage.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, dict(names), "sage.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(examples)
    assert attempted and not failed
