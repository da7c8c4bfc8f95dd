"""Running a program in an interpreter of its own, where a crash or a limit harms no other test."""

import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
PRELUDE = """
import gc, os, signal, sys, threading, time
import sympy_sparsemul as sm
from benchmarks import workloads

def status(field):
    with open("/proc/self/status") as lines:
        return next(int(line.split()[1]) for line in lines if line.startswith(field))

def still_works():
    return sm.mul(*workloads.telescope(3000)) == {(0,): -1, (3000**2,): 1}
"""


def source(program):
    return PRELUDE + textwrap.dedent(program)


def output_of(program, *options):
    command = [sys.executable, *options, "-c", source(program)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
