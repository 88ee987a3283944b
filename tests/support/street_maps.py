"""A made-up map for the real OSRM server."""

import numpy as np

STEP, BLOCK = 0.001, 111  # between two corners, in degrees and in metres
MAINLAND, ISLAND, OTHER_LAND = 0, 100, 200  # the first corner of each, to the east
# OSRM treats a network of under a thousand street segments as small.
_SIDES = {MAINLAND: 21, ISLAND: 5, OTHER_LAND: 21}
EQUATOR, SYDNEY = (10, 0), (151.2, -33.9)


def corner(east, north, origin=EQUATOR):
    return {"lat": round(origin[1] + north * STEP, 6), "lon": round(origin[0] + east * STEP, 6)}


def on_grid(position):
    """The corner of a longitude and a latitude."""
    return tuple(((np.array(position) - EQUATOR) / STEP).round(2).tolist())


def street_map(origin=EQUATOR, lands=tuple(_SIDES)):
    """Grids with no bridge for cars between them. The mainland's southern street runs east only,
    and goes on to the island as a cycle path.
    """
    nodes, ways = [], []
    for shift in lands:
        side = _SIDES[shift]
        names = np.arange(side * side).reshape(side, side) + 1 + len(nodes)
        for (north, east), name in np.ndenumerate(names):
            place = corner(east + shift, north, origin)
            nodes.append(f'<node id="{name}" lat="{place["lat"]}" lon="{place["lon"]}"/>')
        for street in (*names, *names.T):
            tags = '<tag k="highway" v="residential"/>' + '<tag k="oneway" v="yes"/>' * (not ways)
            refs = "".join(f'<nd ref="{name}"/>' for name in street)
            ways.append(f'<way id="{len(ways) + 1}">{refs}{tags}</way>')
    if lands[:2] == (MAINLAND, ISLAND):
        side = _SIDES[MAINLAND]
        refs = f'<nd ref="{side}"/><nd ref="{side * side + 1}"/>'
        ways.append(f'<way id="{len(ways) + 1}">{refs}<tag k="highway" v="cycleway"/></way>')
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>'
