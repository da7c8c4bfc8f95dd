#!/usr/bin/env bash
# Installs HEAD as a wheel, an sdist and a git URL into clean venvs, for each Python given, and
# multiplies there: outside the checkout, with neither python-flint nor Sage.
set -euo pipefail
repository=$(git rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
cd "$work"
git clone --quiet "$repository" source

cat > job.py <<'PYTHON'
import sys
from importlib.resources import files
from importlib.util import find_spec

import sympy

import sage_interface
import sympy_sparsemul as sm

assert not find_spec("flint") and not find_spec("sage")
for shipped in ("py.typed", "_kernels/__init__.pyi"):
    assert files(sm).joinpath(shipped).is_file(), shipped
assert files(sage_interface).joinpath("py.typed").is_file()

ring, x = sympy.ring("x", sympy.ZZ)
t = 20_000
f = ring({(i,): 1 for i in range(t)})
g = ring({(t * i + d,): 2 * d - 1 for i in range(t) for d in (0, 1)})
assert sm.explain(f, g).method == "interpolate"
assert sm.mul(f, g) == x ** (t * t) - 1
print(f"Python {sys.version.split()[0]}, {sys.argv[1]}: ok")
PYTHON

for python in "${@:-python3}"; do
  rm -rf builder dist
  "$python" -m venv builder
  builder/bin/pip install --quiet build
  builder/bin/python -m build --outdir dist source > build.log || { cat build.log; exit 1; }
  for package in dist/*.whl dist/*.tar.gz "git+file://$work/source"; do
    "$python" -m venv --clear clean
    clean/bin/pip install --quiet "$package"
    clean/bin/python job.py "${package##*/}"
  done
done
