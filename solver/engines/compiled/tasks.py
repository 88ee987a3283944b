"""The kernels that Python calls. Importing them imports all the others."""

from hedgeroute.solver.engines.compiled.anneal import anneal, find_neighbours
from hedgeroute.solver.engines.compiled.explaining import evaluate, find_prospects
from hedgeroute.solver.engines.compiled.later_costs import price_later
from hedgeroute.solver.engines.compiled.playing import play_futures
from hedgeroute.solver.engines.compiled.readout import read_best
from hedgeroute.solver.engines.compiled.starting import load

__all__ = [
    "anneal",
    "evaluate",
    "find_neighbours",
    "find_prospects",
    "load",
    "play_futures",
    "price_later",
    "read_best",
]
