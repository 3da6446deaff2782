"""A tunnel in stiff clay, for the creep and consolidation models."""

from tests.support.cases import changed

DAYS = [0, 30, 365.25, 7122]

# R = 2 m, h = 20 m, σ0 = 400 kPa, u0 = 196.2 kPa, K = 2.5 GPa.
LONDON = {
    "kind": "forecast",
    "tunnel": {"shape": "circle", "diameter": 4, "cover": 18},
    "ground": {
        "unit_weight": 20,
        "water_table": 0,
        "undrained_strength": 190,
        "shear_modulus": 19_000,
        "poisson": 0.2,
        "cohesion": 10,
        "friction_angle": 25,
        "permeability": 3e-11,
    },
    "lining": {"thickness": 0.2, "modulus": "25 GPa"},
    "excavation": {"volume_loss": "1.4 %"},
    "creep": {"rate": 0.05},
    "consolidation": {},
    "time": {"at": DAYS},
}


def london(changes=None):
    """The case with these values by dotted path; None takes a key out."""
    return changed(LONDON, changes or {})
