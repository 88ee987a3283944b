"""Importing this warms a process. The fork server does, so every worker is born warm."""

import gc

from hedgeroute.solver.warm_up import warm_up

warm_up("ortools")
gc.freeze()  # collections would otherwise touch, and so copy, all the memory that workers share
