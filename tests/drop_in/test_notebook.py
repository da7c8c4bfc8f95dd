"""The example notebook and the IPython extension, in a real kernel."""

from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

ROOT = Path(__file__).parents[2]
UNLOADING = """
from sympy import Poly
patched = Poly.mul
%unload_ext sympy_sparsemul
Poly.mul is patched.__wrapped__
"""


def test_the_tour():
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(UNLOADING))
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": ROOT}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    product, report, verdicts, expansion, packed, plot, unloaded = (
        output.data for output in outputs if "data" in output
    )
    assert product["text/plain"] == "x**10000000000 - 1"
    assert "interpolate" in report["text/html"]
    assert verdicts["text/plain"] == "(True, False)"
    assert expansion["text/plain"].startswith(f"u**{6 * 10**30} - 3*u**{4 * 10**30}/v**2")
    assert "1,000,000 terms" in packed["text/html"]
    assert len(packed["text/plain"]) < 2000
    assert "image/png" in plot
    assert unloaded["text/plain"] == "True"
