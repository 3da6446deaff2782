"""What a check of the lining refuses, what it warns of, and which inputs it does not use."""

from collections.abc import Iterable, Iterator
from typing import Any

from simulator.analyses.forecast.values import summary
from simulator.analyses.ring.loading import Loading, centre_line
from simulator.analyses.ring.structure import (
    elastic_ground,
    methods_of,
    seismic_modulus,
    subgrade_of,
)
from simulator.cases.base import Case
from simulator.cases.ring import RingCase
from simulator.errors import CaseError, Problem
from simulator.loads import geometry
from simulator.loads.registry import MODULES, get_model
from simulator.mechanics import shear

# Thickness over radius or, in a box, over the shorter span. The limits are judgements.
THINNEST, THICK, THICKEST = 0.005, 0.2, 1 / 3
# The bars of both faces over the cross-section: EN 1992-1-1:2004, 9.6.2, for walls.
LEAST_STEEL, MOST_STEEL = 0.002, 0.04
_LONGEST_BOX = 10

# What a ring reads of a forecast's case. Other load models have more.
TABLES = ("tunnel", "ground", "relaxation", "lining", "stages", "time", "arch", "terzaghi")
GROUND_KEYS = (
    *("unit_weight", "friction_angle", "surcharge", "water_table", "water", "overlying"),
    *("shear_modulus", "poisson"),
)
_CONVENTIONAL = ("ring.stiffness_ratio", "ring.moment_transfer", "ring.weight_in_reaction")
_NOT_FOR = {
    "bedded": _CONVENTIONAL,
    "conventional": ("ring.tangential_ratio",),
    "continuum": (
        *_CONVENTIONAL,
        *("ring.tangential_ratio", "ring.subgrade_modulus"),
    ),
}
_STEEL = ("lining.links", "lining.bar_depth", "lining.steel_strength", "ring.steel_factor")
_OF_THE_CHECK = (
    *("lining.reinforcement", *_STEEL, "ring.load_factor", "ring.concrete_factor"),
    *("ring.long_term_factor", "earthquake.load_factor", "lining.fibre_strength"),
)


def check(case: RingCase) -> None:
    """Refuse what is outside the chosen method's domain, before any force is worked out."""
    check_lining(case)
    loading = Loading(case)
    geometry.refuse(list(loading.lining.refusals()))
    water = max(loading.water_top[span.stage] for span in loading.spans)
    if not isinstance(load := case.ring.load, str) and load < water:
        raise CaseError.at(
            "ring.load",
            f"{load:g} kPa is less than the pore pressure at the crown, {water:.4g} kPa; give the"
            " total pressure, with the water's",
        )


def check_lining(case: RingCase) -> None:
    """Make those of the refusals that need no load to be worked out."""
    if case.tunnel.shape == "trapdoor":
        raise CaseError.at("tunnel.shape", "a trapdoor has no lining; use circle or box")
    if problems := [*_size_problems(case), *_method_problems(case), *_load_problems(case)]:
        raise CaseError(problems)


def _thickness_ratio(case: RingCase) -> tuple[float, str]:
    """Return the thickness over the radius, or over a box's shorter span, and that size's name."""
    shorter, circle = min(centre_line(case)), case.tunnel.shape == "circle"
    size, name = (shorter / 2, "radius") if circle else (shorter, "shorter span")
    return case.lining.thickness / max(size, 1e-12), name


def _size_problems(case: RingCase) -> Iterator[Problem]:
    lining, (ratio, size) = case.lining, _thickness_ratio(case)
    if ratio > THICKEST:
        yield Problem(
            "lining.thickness",
            f"{lining.thickness:g} m is over a third of the centre line's {size}, and these"
            " methods are for thin linings",
        )
    elif ratio < THINNEST:
        yield Problem(
            "lining.thickness",
            f"{lining.thickness:g} m is under 1/200 of the centre line's {size}; local buckling"
            " would govern so thin a lining",
        )
    elif max(spans := centre_line(case)) > _LONGEST_BOX * min(spans):
        yield Problem("tunnel", f"one side of the box is over {_LONGEST_BOX} times the other")
    if not lining.reinforcement:
        return
    if (lining.bar_depth or 0) >= lining.thickness / 2:
        yield Problem(
            "lining.bar_depth",
            "this is half the thickness or more; give the depth from the nearer face",
        )
    if (share := 2 * lining.reinforcement / lining.thickness) > MOST_STEEL * (1 + 1e-9):
        yield Problem(
            "lining.reinforcement",
            f"the two faces' bars are {100 * share:.3g} % of the section, past the limit of 4 %;"
            ' give one face\'s, such as "1000 mm2/m"',
        )


def _method_problems(case: RingCase) -> Iterator[Problem]:
    method, box = case.ring.method, case.tunnel.shape == "box"
    if box and method != "bedded":
        yield Problem("ring.method", f'"{method}" is for circles; a box takes "bedded"')
    elif method == "continuum":
        for key in ("shear_modulus", "poisson"):
            if getattr(case.ground, key) is None:
                yield Problem(f"ground.{key}", "missing; the continuum needs it")
    elif method not in methods_of(case):
        other = "" if box else ", or give ground.shear_modulus and ground.poisson"
        yield Problem(
            "ring.subgrade_modulus",
            f'missing; give one such as "10 MN/m3", or 0 for no springs{other}',
        )
    if case.earthquake and box:
        yield Problem("earthquake", "ovaling is for circles; the racking of a box is not covered")
    elif case.earthquake and seismic_modulus(case) is None:
        yield Problem(
            "earthquake.shear_modulus",
            "missing; a shear strain needs it, or shear_wave_velocity, or ground.shear_modulus",
        )


def _load_problems(case: RingCase) -> Iterator[Problem]:
    load = case.ring.load
    if isinstance(load, str) and load in MODULES:
        model = get_model(load)
        if getattr(case, model.table) is None:
            yield Problem(
                model.table,
                f'missing; {model.phrase} needs it. Or set ring.load to "overburden" or a pressure',
            )
    if case.ring.lateral_ratio is not None:
        return
    if case.ground.water == "combined":
        yield Problem(
            "ring.lateral_ratio",
            'missing; the default ratios are for effective stress, and ground.water = "combined"'
            " needs ratios for total stress",
        )
    elif case.ground.friction_angle is None:
        yield Problem(
            "ring.lateral_ratio", "missing; give it, or ground.friction_angle for a default pair"
        )


def cautions(loading: Loading) -> Iterator[str]:
    """Yield a warning wherever the case is at the edge of a method's domain, or takes a default."""
    yield from lining_cautions(loading)
    yield from _load_cautions(loading)
    yield from _unused_warnings(loading.case, _not_used(loading.case))


def lining_cautions(loading: Loading) -> Iterator[str]:
    """Yield those of the warnings that hold whatever the load."""
    case = loading.case
    if case.ring.lateral_ratio is None:
        ratios = " and ".join(f"{ratio:.3g}" for ratio in loading.ratios)
        yield (
            f"ring.lateral_ratio is not given, so it is taken as {ratios}: (Ka + K0)/2 and K0 of a"
            " normally consolidated clay. An overconsolidated clay, or a code's ratio on total"
            " stress, can give far more moment."
        )
    elif len(loading.ratios) == 1:
        yield "Only one lateral ratio is checked. No single one is safe: give a low and a high one."
    yield from _ground_cautions(case)
    ratio, size = _thickness_ratio(case)
    if ratio > THICK:
        yield f"The lining is thicker than a fifth of its {size}, so thin-beam forces are rough."
    bars = 2 * (case.lining.reinforcement or 0) / case.lining.thickness
    if case.lining.concrete_strength and 0 < bars < LEAST_STEEL:
        yield "The bars are under 0.2 % of the section, which a code may count as plain concrete."
    softened = case.ring.method == "conventional" and case.ring.stiffness_ratio < 1
    if softened and not case.ring.moment_transfer:
        yield "ring.stiffness_ratio lowers the moment, and no ring.moment_transfer goes with it."
    lining = case.lining
    if lining.reinforcement and lining.concrete_strength and lining.links:
        least = shear.least_links(lining.concrete_strength, lining.steel_strength)
        if lining.links < least:
            yield f"The links are under the {1e6 * least:.0f} mm²/m² that a code asks for at least."
    yield from _unused_warnings(case, _settings_not_used(case))


def unused_keys(case: RingCase, *, with_load: bool = True) -> list[str]:
    """List the keys and tables, given or not, that have no effect on the check or on its load.

    A circle is worked out by the other methods too, and its second order by springs, so the keys
    that its chosen method does not read may still move its capacity or its status.
    """
    groups = [*_settings_not_used(case), *(_not_used(case) if with_load else ())]
    by_others = _NOT_FOR[case.ring.method] if case.tunnel.shape == "circle" else ()
    return [key for keys, _ in groups for key in keys if key not in by_others]


def _unused_warnings(
    case: RingCase, groups: Iterable[tuple[tuple[str, ...], str]]
) -> Iterator[str]:
    for keys, why in groups:
        if given := [key for key in keys if _is_given(case, key)]:
            yield f"Not used {why}: {', '.join(given)}."


def _ground_cautions(case: RingCase) -> Iterator[str]:
    settings, quake = case.ring, case.earthquake
    if settings.method != "continuum" and settings.subgrade_modulus is None:
        yield (
            "ring.subgrade_modulus is not given, so it is taken as 6G/((5 − 6ν)·R), which is"
            f" {(subgrade_of(case) or 0) / 1000:.3g} MN/m³."
        )
    diameter = case.tunnel.diameter or 0.0
    if (settings.method == "continuum" or quake) and case.tunnel.cover < 1.5 * diameter:
        yield (
            "The axis is less than two diameters deep. The continuum and the ovaling are for deep"
            " tunnels."
        )
    if quake and quake.shear_modulus is None and quake.shear_wave_velocity is None:
        yield (
            "The earthquake takes ground.shear_modulus. A long-term modulus understates the seismic"
            " forces: give earthquake.shear_modulus or earthquake.shear_wave_velocity."
        )
    if quake and quake.poisson is None and case.ground.poisson is not None:
        yield "The earthquake takes the drained ground.poisson: give earthquake.poisson, undrained."


def _load_cautions(loading: Loading) -> Iterator[str]:
    case, lining = loading.case, loading.lining
    if loading.model:
        found = summary(lining)
        for theory in get_model(loading.model).theories:
            flags = [*theory.cautions(lining, found), *theory.time_cautions(lining, found)]
            yield from (flag.message for flag in flags if flag.rows)
    if loading.as_mean and loading.crown(loading.spans[0].start, 0) < loading.water_top[0]:
        yield (
            "At first the crown pressure is under the water's own, so the side pressures exceed it"
            " whatever λ is. The moments of those times are rough."
        )
    if lining.stage_days[-1] > case.last_day:
        yield "A stage comes after the last time, and has no effect."
    _, stages, crowns = loading.states()
    if case.ring.method != "continuum" and loading.is_lifted(crowns, stages):
        yield (
            "The pore pressure at the invert is more than the crown pressure and the lining's"
            " weight, which is all that this method puts under the floor. The floor's forces may be"
            " too low, and the tunnel may float: see the check of flotation."
        )
    fixed = not isinstance(case.ring.load, str)
    if fixed and any(stage.surcharge is not None for stage in case.stages):
        yield "ring.load is a fixed pressure, so a stage's surcharge does not add to it."


def _not_used(case: RingCase) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield groups of keys that have no effect in this case, each with the reason."""
    load = case.ring.load
    read = {*Case.model_fields, *TABLES, "ring", "earthquake"}
    by_the_load = inputs_of_load(load)
    foreign = [key for key in type(case).model_fields if key not in read]
    foreign += [f"ground.{key}" for key in type(case.ground).model_fields if key not in GROUND_KEYS]
    foreign = [key for key in foreign if key not in by_the_load]
    yield (*foreign, "tunnel.length"), "in a check of the lining"
    idle = tuple(key for key in ("arch", "terzaghi") if key != load)
    if "relaxation" not in by_the_load:
        idle += ("relaxation", "tunnel.yielding_width")
    yield idle, "with this ring.load"
    if not elastic_ground(case) and case.tunnel.shape == "circle" and not case.earthquake:
        halves = [
            key for key in ("ground.shear_modulus", "ground.poisson") if key not in by_the_load
        ]
        yield tuple(halves), "unless G and ν are both given"
    if case.tunnel.shape == "box":
        yield ("lining.segments", "ground.shear_modulus", "ground.poisson"), "for a box"


def _settings_not_used(case: RingCase) -> Iterator[tuple[tuple[str, ...], str]]:
    """The same for the keys of the lining, the method and the earthquake."""
    quake = case.earthquake
    yield _NOT_FOR[case.ring.method], f"by the chosen method, {case.ring.method}"
    if case.lining.concrete_strength is None:
        yield _OF_THE_CHECK, "without lining.concrete_strength"
    elif not case.lining.reinforcement:
        yield _STEEL, "without bars" if case.lining.fibre_strength else "in plain concrete"
    if quake and quake.shear_strain is not None and quake.shear_modulus is not None:
        yield ("earthquake.shear_wave_velocity",), "beside a strain and a modulus"


def inputs_of_load(load: object) -> set[str]:
    """Return the keys and tables that a `ring.load` reads: those of its model, if it is one."""
    theories = get_model(load).theories if isinstance(load, str) and load in MODULES else ()
    return {path for theory in theories for path in theory.inputs}


def _is_given(case: RingCase, path: str) -> bool:
    value: Any = case
    for key in path.split("."):
        if key not in value.model_fields_set or (value := getattr(value, key)) is None:
            return False
    return True
