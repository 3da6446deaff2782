"""Cases that several test modules start from."""

import copy

from hypothesis import strategies as st

KGF = 9.80665e-3  # kN

METRO = {
    "kind": "forecast",
    "name": "Eastbound, ring 412",
    "tunnel": {"shape": "circle", "diameter": "6 m", "cover": "25 m"},
    "ground": {
        "unit_weight": "19.5 kN/m3",
        "friction_angle": 24,
        "surcharge": "10 kPa",
        "water_table": "3 m",
        "overlying": [{"thickness": "4 m", "unit_weight": 18}],
    },
    "relaxation": {"alpha": 1.1, "beta": 0.16, "t0": "1 day", "floor": 0.4},
    "time": {"until": "120 year"},
    "limit": {"pressure": "400 kPa"},
}


def changed(case, changes):
    """A copy of the case with values set by dotted path. None removes a key."""
    case = copy.deepcopy(case)
    for path, value in changes.items():
        *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        table = case
        for step in steps:
            table = table[step] if isinstance(step, int) else table.setdefault(step, {})
        if value is None:
            table.pop(last, None)
        else:
            table[last] = value
    return case


def metro(changes=None, **sections):
    """The metro tunnel, with whole sections replaced and then single values changed."""
    return changed(METRO, sections | (changes or {}))


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def normal(mean, sd):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def between(low, high):
    return st.floats(low, high, allow_subnormal=False)


@st.composite
def forecasts(draw):
    """Any sound forecast under constant loading."""
    shape = draw(st.sampled_from(["circle", "box", "trapdoor"]))
    sizes = {"circle": ["diameter"], "box": ["width", "height"], "trapdoor": ["width"]}[shape]
    cover = draw(between(0.01, 100))
    ground = {
        "unit_weight": draw(between(10, 25)),
        "friction_angle": draw(between(0, 60)),
        "surcharge": draw(between(0, 500)),
        "water": draw(st.sampled_from(["separate", "combined"])),
    }
    if draw(st.booleans()):
        ground["water_table"] = draw(between(-30, 120))
    if cover > 1 and draw(st.booleans()):
        ground["overlying"] = [{"thickness": cover * draw(between(0.01, 0.99)), "unit_weight": 17}]
    return {
        "kind": "forecast",
        "tunnel": {"shape": shape, "cover": cover, **{s: draw(between(0.05, 20)) for s in sizes}},
        "ground": ground,
        "relaxation": {
            "alpha": draw(between(0, 3)),
            "beta": draw(between(0, 1)),
            "t0": draw(between(1e-3, 100)),
            "floor": draw(between(0, 1)),
        },
        "arch": {"form": draw(st.sampled_from(["full", "simplified"]))},
        "terzaghi": {"lateral_ratio": draw(between(0, 2)), "cohesion": draw(between(0, 100))},
        "time": {"at": [0, *(10.0**power for power in range(-6, 6))]},
    }
