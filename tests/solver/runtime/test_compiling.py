"""The compiled code's cache notices a change to any kernel, wherever it lives."""

import shutil
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

KERNEL = """
from hedgeroute.solver.runtime.compiling import inline
from ..model.factor import FACTOR

@inline
def scaled(number):
    return FACTOR * number
"""
ENTRY = """
from hedgeroute.solver.runtime.compiling import entry
from hedgeroute.solver.plans import helper

@entry
def answer():
    return helper.scaled(1)
"""


@pytest.fixture
def solver(tmp_path):
    """A copy of the solver's source, to edit."""
    copy = tmp_path / "hedgeroute" / "solver"
    shutil.copytree(ROOT / "solver", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy.parent / "__init__.py").touch()
    return copy


def run(solver, script):
    words = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(words, cwd=solver.parents[1], text=True).split()


def test_an_edit_in_another_folder_is_compiled_anew(solver):
    def answer_and_cache_hits():
        script = "from hedgeroute.solver.probe import answer\n"
        return run(solver, script + "print(answer(), len(answer.stats.cache_hits))")

    (solver / "model/factor.py").write_text("FACTOR = 2")
    (solver / "plans/helper.py").write_text(KERNEL)
    (solver / "probe.py").write_text(ENTRY)
    assert answer_and_cache_hits() == ["2", "0"]
    (solver / "policies/parameters.py").write_text("# no kernel reads this")
    assert answer_and_cache_hits() == ["2", "1"]
    (solver / "model/factor.py").write_text("FACTOR = 3")
    assert answer_and_cache_hits() == ["3", "0"]
    (solver / "plans/helper.py").write_text(KERNEL.replace("* number", "+ number"))
    assert answer_and_cache_hits() == ["4", "0"]


@pytest.mark.parametrize(
    "edited", ["engines/compiled/labels.py", "engines/compiled/parameters.py", "travel/slowdown.py"]
)
def test_the_search_is_compiled_anew_after_an_edit_to_what_it_calls(solver, edited):
    script = "from hedgeroute.solver.engines.compiled.anneal import anneal\n"
    script += "print(anneal.py_func.__qualname__)"
    before = run(solver, script)
    (solver / edited).write_text((solver / edited).read_text() + "# edited\n")
    assert run(solver, script) != before
