"""The cache of a function on arrays notices a change to its source, wherever that lives."""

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


def test_an_edit_in_another_folder_is_compiled_anew(solver, run):
    def answer_and_cache_hits():
        script = "from hedgeroute.solver.probe import answer\n"
        return run(script + "print(answer(), len(answer.stats.cache_hits))")

    (solver / "model/factor.py").write_text("FACTOR = 2")
    (solver / "plans/helper.py").write_text(KERNEL)
    (solver / "probe.py").write_text(ENTRY)
    assert answer_and_cache_hits() == ["2", "0"]
    (solver / "policies/myopic.py").write_text("# no kernel reads this")
    assert answer_and_cache_hits() == ["2", "1"]
    (solver / "model/factor.py").write_text("FACTOR = 3")
    assert answer_and_cache_hits() == ["3", "0"]
    (solver / "plans/helper.py").write_text(KERNEL.replace("* number", "+ number"))
    assert answer_and_cache_hits() == ["4", "0"]
