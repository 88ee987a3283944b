"""Kernels call each other, and their cache notices a change to any of their program's source."""

import shutil

from hedgeroute.solver.engines.compiled.layout import KERNELS
from hedgeroute.solver.runtime import source_digest
from tests.support.paths import ROOT

LAYOUT = """
from typing import Annotated, Any
import numpy as np
from hedgeroute.solver.runtime.bundles import BundleKind
from hedgeroute.solver.runtime.kernels import Kernels

KIND, KERNELS = BundleKind(np.dtype([("total", np.int64)]), {}), Kernels("hedgeroute.solver.outer")
Sums = Annotated[Any, KIND.numba_type]
"""
INNER = """
from hedgeroute.solver.layout import KERNELS, Sums
from hedgeroute.solver.model.factor import FACTOR

@KERNELS.add
def scaled(sums: Sums, number: int) -> int:
    return FACTOR * number
"""
OUTER = """
from hedgeroute.solver.inner import scaled
from hedgeroute.solver.layout import KERNELS, Sums

@KERNELS.add
def store(sums: Sums, number: int) -> None:
    sums.total = scaled(sums, number)
"""
SCRIPT = """
from numba.core.event import install_recorder
from hedgeroute.solver.layout import KERNELS, KIND
from hedgeroute.solver.outer import store
from hedgeroute.solver.runtime.bundles import Bundle

with install_recorder("numba:run_pass") as passes:
    sums = Bundle(KIND, KERNELS)
    sums.run(store, 10)
print(sums["total"], "compiled" if passes.buffer else "cached")
"""


def test_an_edit_to_a_kernel_or_to_what_it_imports_is_compiled_anew(solver, run):
    files = {"layout": LAYOUT, "inner": INNER, "outer": OUTER, "model/factor": "FACTOR = 2"}
    for name, source in files.items():
        (solver / f"{name}.py").write_text(source)
    assert run(SCRIPT) == ["20", "compiled"]
    (solver / "policies/myopic.py").write_text("# no kernel reads this")
    assert run(SCRIPT) == ["20", "cached"]
    (solver / "model/factor.py").write_text("FACTOR = 3")
    assert run(SCRIPT) == ["30", "compiled"]
    (solver / "inner.py").write_text(INNER.replace("* number", "+ number"))
    assert run(SCRIPT) == ["13", "compiled"]
    # A new kernel moves the others in the table of addresses, which the cached ones would not know.
    first = "\n@KERNELS.add\ndef doubled(sums: Sums, number: int) -> int:\n    return 2 * number\n"
    (solver / "inner.py").write_text(INNER + first)
    assert run(SCRIPT) == ["30", "compiled"]


def test_the_searchs_cache_depends_on_all_that_its_kernels_are_made_of(solver, monkeypatch):
    def digest():
        forget()
        return source_digest.source_digest(KERNELS._module)

    def forget():
        source_digest.source_digest.cache_clear()
        source_digest._source_and_imports.cache_clear()

    def is_noticed(name):
        before = digest()
        (solver / name).write_text((solver / name).read_text() + "# edited\n")
        after = digest()
        shutil.copy(ROOT / "solver" / name, solver / name)
        return after != before

    compiled = [
        path.relative_to(solver)
        for path in (solver / "engines/compiled").glob("*.py")
        if {"@kernel", "@inline"} & {*path.read_text().splitlines()}
    ]
    others = ["engines/compiled/layout.py", "travel/slowdown.py", "runtime/bundles.py"]
    monkeypatch.setattr(source_digest, "_SOLVER_FOLDER", solver)
    try:
        assert len(compiled) > 10
        assert [name for name in (*compiled, *others) if not is_noticed(name)] == []
        assert not is_noticed("policies/myopic.py")
    finally:
        forget()
