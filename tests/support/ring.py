"""The ring that the reference values are for."""

import copy

from tests.support.cases import METRO, changed

RING = {key: value for key, value in METRO.items() if key != "limit"} | {
    "kind": "ring",
    "lining": {
        "thickness": "0.3 m",
        "modulus": "33 GPa",
        "concrete_strength": "30 MPa",
        "reinforcement": "1000 mm2/m",
        "bar_depth": "50 mm",
    },
    "ring": {"lateral_ratio": [0.6, 1.0], "subgrade_modulus": "10 MN/m3"},
}
ELASTIC = {"ground.shear_modulus": "10 MPa", "ground.poisson": 0.4}
PLAIN = {"lining.reinforcement": None, "lining.bar_depth": None}
UNCHECKED = PLAIN | {"lining.concrete_strength": None}
HINGED = PLAIN | {"ring.lateral_ratio": [0.2, 1.0]}
BOX = {
    "tunnel": {"shape": "box", "width": 6.6, "height": 5.6, "cover": 25},
    "lining.thickness": 0.6,
}


def ring(*changes):
    """The ring, with values set by dotted path. None removes a key."""
    case = RING
    for each in changes:
        case = changed(case, copy.deepcopy(each))
    return changed(case, {})


def fixed(load):
    """The changes that put a pressure, or the overburden, in place of the arch."""
    return {"ring.load": load, "relaxation": None}
