"""The kernels that Python calls. Importing them imports all the others."""

from .anneal import anneal, find_neighbours
from .explaining import evaluate, find_prospects
from .later_costs import price_later
from .playing import play_futures
from .readout import read_best
from .starting import load
