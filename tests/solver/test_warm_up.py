import subprocess
import sys

from tests.support.paths import ROOT

SCRIPT = """
import hedgeroute
from tests.support.random_requests import random_request
from hedgeroute.solver.engines.compiled import anneal, readout, replay
from hedgeroute.solver.travel import straight
from hedgeroute.solver.warm_up import warm_up

entries = [anneal.load, anneal.anneal, readout.read_best, anneal.find_neighbours]
entries += [replay.replay, straight._measure]
warm_up()
print([len(entry.signatures) for entry in entries])
for seed in range(40):
    hedgeroute.plan(random_request(seed))
print([len(entry.signatures) for entry in entries])
"""


def test_no_call_compiles_anything_after_warming_up():
    words = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == [str([1] * 6)] * 2
