"""Changing one stop's window in an instance, which is far quicker than building another."""

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.engines.compiled.locking import copied
from hedgeroute.solver.model.problem import Window
from hedgeroute.solver.scenarios.scenario import Scenario


def with_window(instance: Instance, scenario: Scenario, stop: int, window: Window) -> Instance:
    """The instance in which the stop has that window alone."""
    nodes, windows, (opens, due) = copied(instance.nodes), instance.windows.copy(), window
    node, closes = nodes[stop], due + int(scenario.stops.max_late[stop])
    node["opens"], node["due"], node["closes"], windows[stop] = opens, due, closes, (opens, closes)
    node["waits_from"] = max(opens, scenario.now)
    return instance._replace(nodes=nodes, windows=windows)
