"""A made-up map for the real OSRM server."""

import numpy as np

SIDE, STEP, BLOCK = 21, 0.001, 111  # corners of a grid; degrees and metres between them


def corner(east, north):
    return {"lat": round(north * STEP, 6), "lon": round(10 + east * STEP, 6)}


def street_map():
    """A grid whose southern street runs east only, and a second grid with no bridge to it."""
    nodes, ways = [], []
    for island, shift in enumerate((0, 100)):
        names = np.arange(SIDE * SIDE).reshape(SIDE, SIDE) + 1 + island * SIDE * SIDE
        for (north, east), name in np.ndenumerate(names):
            place = corner(east + shift, north)
            nodes.append(f'<node id="{name}" lat="{place["lat"]}" lon="{place["lon"]}"/>')
        for street in (*names, *names.T):
            tags = '<tag k="highway" v="residential"/>' + '<tag k="oneway" v="yes"/>' * (not ways)
            refs = "".join(f'<nd ref="{name}"/>' for name in street)
            ways.append(f'<way id="{len(ways) + 1}">{refs}{tags}</way>')
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>'
