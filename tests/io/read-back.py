"""Prints, as JSON, what meshio finds in each frame that a .pvd file lists. NaN is null."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio


def listed(values):
    return [None if value != value else value for value in values.tolist()]


index = Path(sys.argv[1])
frames = []
for entry in ElementTree.parse(index).iter("DataSet"):
    mesh = meshio.read(index.parent / entry.get("file"))
    frames.append(
        {
            "time": float(entry.get("timestep")),
            "points": mesh.points.tolist(),
            "cells": {block.type: block.data.tolist() for block in mesh.cells},
            "pointData": {name: listed(values) for name, values in mesh.point_data.items()},
            "cellData": {name: [listed(part) for part in parts] for name, parts in mesh.cell_data.items()},
        }
    )
print(json.dumps(frames))
