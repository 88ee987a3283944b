import subprocess
import sys

from tests.support.paths import ROOT

# Numba takes its compiler's lock for any function that it compiles or loads from the cache.
SCRIPT = """
from numba.core.event import install_recorder

import hedgeroute
from hedgeroute.solver.warm_up import warm_up
from tests.support.builders import calls_near, customer, out, request, vehicle
from tests.support.random_requests import random_request

with install_recorder("numba:compiler_lock") as warming:
    warm_up()
with install_recorder("numba:compiler_lock") as serving:
    for seed in range(40):
        hedgeroute.plan(random_request(seed))
    van = vehicle(state=out(0, planned=["c"]))
    day = request([customer("c", 1000)], [van], forecast=calls_near(500))
    hedgeroute.quote(day | {"customer": customer("new", 2000, value=10**4)})
    hedgeroute.evaluate(day | {"routes": [{"vehicle": "v1", "stops": ["c"]}]})
print(len(warming.buffer), len(serving.buffer))
"""


def test_no_call_compiles_or_loads_anything_after_warming_up():
    words = [sys.executable, "-c", SCRIPT]
    warming, serving = map(int, subprocess.check_output(words, cwd=ROOT, text=True).split())
    assert warming > 0 and serving == 0
