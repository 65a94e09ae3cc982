"""Prints, as JSON, what an analysis script finds in a MultiCellDS frame."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

from scipy.io import loadmat

path = Path(sys.argv[1])
root = ElementTree.parse(path).getroot()
domain = root.find("microenvironment/domain")
custom = root.find("cellular_information/cell_populations/cell_population/custom")
data = custom.find("simplified_data[@source='PhysiCell']")


def matrix(element, name):
    return loadmat(path.parent / element.findtext("filename"))[name].tolist()


def numbers(element):
    return [float(part) for part in element.text.split(element.get("delimiter", " "))]


def described(elements):
    return [[element.text, element.attrib] for element in elements]


frame = {
    "time": [float(root.findtext("metadata/current_time")), root.find("metadata/current_time").get("units")],
    "has": [bool(root.findtext("metadata/" + name)) for name in ("software/name", "software/version", "created", "current_runtime")],
    "mesh": [domain.find("mesh").attrib, matrix(domain.find("mesh/voxels"), "mesh")],
    "axes": [numbers(domain.find("mesh/" + name)) for name in ("bounding_box", "x_coordinates", "y_coordinates", "z_coordinates")],
    "variables": [
        [variable.attrib, [[part.tag, part.attrib, float(part.text or 0)] for part in variable.find("physical_parameter_set")]]
        for variable in domain.find("variables")
    ],
    "fields": matrix(domain.find("data"), "multiscale_microenvironment"),
    "types": described(data.find("cell_types")),
    "labels": described(data.find("labels")),
    "cells": matrix(data, "cells"),
    "graphs": {
        graph.tag: [graph.findtext("filename"), (path.parent / graph.findtext("filename")).read_text().splitlines()]
        for graph in custom
        if graph.tag.endswith("graph")
    },
}
print(json.dumps(frame))
