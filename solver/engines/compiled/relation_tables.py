"""A scenario's relations, as `relations.py` reads them."""

from typing import Any

import numpy as np

from hedgeroute.solver.scenarios import Scenario
from .layout import NONE


def relation_tables(scenario: Scenario, nodes: Any) -> dict[str, Any]:
    """It fills in the nodes' own fields. The members of a group form a ring."""
    relations, later, links = scenario.relations, dict[int, list[int]](), list[int]()
    nodes["tie"] = nodes["next_in_group"] = NONE
    for group in relations.groups:
        nodes["next_in_group"][[*group]] = np.roll(group, 1)
    for stop, firsts in relations.earlier.items():
        for first in firsts:
            later.setdefault(first, []).append(stop)
    related = []
    for index, tie in enumerate(relations.ties()):
        nodes["tie"][tie], nodes["tie_size"][tie] = index, len(tie)
        related += tie
    for stop in related:
        node, firsts, followers = nodes[stop], relations.earlier.get(stop, ()), later.get(stop, ())
        node["first_link"] = len(links)
        node["earlier_count"], node["later_count"] = len(firsts), len(followers)
        links += [*firsts, *followers]
    return {"related": np.array(related, np.int64), "links": np.array(links, np.int64)}
