"""Packs the outlines that the report's map draws: python scripts/pack_land.py countries-50m.json

The input is the TopoJSON file of npm's world-atlas 2.0.2, which holds Natural Earth's countries at 1:50 million
(public domain, naturalearthdata.com).
"""

import json
import sys
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parents[1] / "client/fuzzyfreight/_report/charts/land.npz"
STEPS_A_DEGREE = 50


def read_rings(topology):
    """Each country's outer rings, as (longitude, latitude)."""
    transform = topology["transform"]
    arcs = [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        if country["properties"]["name"] == "Antarctica":  # It circles the pole, so it is no ring on a flat map.
            continue
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            ring = np.concatenate([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in polygon[0]])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            yield ring


def main():
    rings = []
    for ring in read_rings(json.loads(Path(sys.argv[1]).read_text("utf-8"))):
        steps = np.diff(np.rint(ring * STEPS_A_DEGREE).astype(np.int16), axis=0, prepend=np.int16(0))
        rings.append(steps[steps.any(axis=1)])
    lengths = np.array([len(ring) for ring in rings], np.int32)
    np.savez_compressed(TARGET, steps=np.concatenate(rings).T.copy(), lengths=lengths, steps_a_degree=STEPS_A_DEGREE)


if __name__ == "__main__":
    main()
