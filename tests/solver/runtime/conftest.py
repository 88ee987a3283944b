import shutil
import subprocess
import sys

import pytest

from tests.support.paths import ROOT


@pytest.fixture
def solver(tmp_path):
    """A copy of the solver's source, to edit."""
    copy = tmp_path / "hedgeroute" / "solver"
    shutil.copytree(ROOT / "solver", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy.parent / "__init__.py").touch()
    return copy


@pytest.fixture
def run(solver):
    """The words that a script prints, in a new process that imports the copy."""

    def printed(script):
        words = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(words, cwd=solver.parents[1], text=True).split()

    return printed
