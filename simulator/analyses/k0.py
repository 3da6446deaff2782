"""The coefficient of earth pressure at rest: three forms from Hvorslev's criterion, and Jaky's."""

from collections.abc import Iterator, Mapping

from simulator.cases.k0 import K0Case
from simulator.errors import CaseError
from simulator.kind import Equation, Kind, Outcome, Progress
from simulator.mechanics import k0

FORMS = {
    "mobilized_plane": "Mobilized plane",
    "octahedral": "Octahedral, as printed",
    "octahedral_triaxial": "Octahedral, triaxial",
    "jaky": "Jaky",
}
# K0 is quoted to two decimals; a smaller shortfall from Ka is not worth a warning.
_ROUNDING = 0.005


def check(case: K0Case) -> None:
    """Refuse constants so strong that a form leaves the clay with no lateral stress."""
    if spent := [name for name, value in _normally_consolidated(case).items() if value <= 0]:
        given = [
            key for key in ("friction_angle", "kappa") if key in case.hvorslev.model_fields_set
        ]
        raise CaseError.at(
            f"hvorslev.{given[-1]}" if given else "ground.friction_angle",
            f"Hvorslev's angle of {_hvorslev_angle(case):.4g} deg with kappa ="
            f" {case.hvorslev.kappa:g} is more strength than clay has: K0 would be 0 or less"
            f" ({', '.join(spent)})",
        )


def analyse(case: K0Case, progress: Progress) -> Outcome:
    """Work out K0 by each form, before and after unloading, with Ka and Kp beside it."""
    angle, ocr = case.ground.friction_angle, case.ground.ocr
    normal = _normally_consolidated(case)
    found = {name: float(k0.overconsolidated(value, angle, ocr)) for name, value in normal.items()}
    passive = float(k0.passive_coefficient(angle))
    summary = {
        **found,
        "active": 1 / passive,
        "passive": passive,
        "hvorslev_angle_deg": _hvorslev_angle(case),
        "ocr_factor": k0.overconsolidation_factor(angle, ocr),
    }
    forms = {
        "form": list(found),
        "normally_consolidated": list(normal.values()),
        "k0": list(found.values()),
    }
    return Outcome(summary, {"forms": forms}, list(_warnings(case, found, passive)))


def _hvorslev_angle(case: K0Case) -> float:
    given = case.hvorslev.friction_angle
    return float(k0.hvorslev_angle(case.ground.friction_angle)) if given is None else given


def _normally_consolidated(case: K0Case) -> dict[str, float]:
    constants = (_hvorslev_angle(case), case.hvorslev.kappa, case.hvorslev.mobilization)
    return {
        "mobilized_plane": float(k0.mobilized_plane(*constants)),
        "octahedral": float(k0.octahedral(*constants)),
        "octahedral_triaxial": float(k0.octahedral_triaxial(*constants)),
        "jaky": float(k0.jaky(case.ground.friction_angle)),
    }


def _warnings(case: K0Case, found: Mapping[str, float], passive: float) -> Iterator[str]:
    if case.ground.ocr > 1 and (capped := [name for name, k0 in found.items() if k0 >= passive]):
        yield f"K0 is held to the passive coefficient Kp in: {', '.join(capped)}."
    if low := [name for name, value in found.items() if value < 1 / passive - _ROUNDING]:
        yield (
            "K0 is below the active coefficient Ka, which ground with this friction angle and no"
            f" cohesion cannot sustain, in: {', '.join(low)}."
        )


KIND: Kind[K0Case] = Kind(
    title="Coefficient of earth pressure at rest",
    schema=K0Case,
    analyse=analyse,
    check=check,
    effort=lambda case: 0.0003,
    headline=tuple(FORMS),
    answer=(
        "K0 is {mobilized_plane} by the mobilized plane, and {jaky} by Jaky's formula.",
        "The active and passive limits are {active} and {passive}.",
    ),
    labels={
        **{name: f"K0: {words}" for name, words in FORMS.items()},
        "active": "Active coefficient Ka",
        "passive": "Passive coefficient Kp",
        "hvorslev_angle_deg": "Hvorslev's angle φe",
        "ocr_factor": "Factor for overconsolidation",
        "forms": "K0 before and after unloading",
        "k0": "At the given OCR",
    },
    equations=(
        Equation("Hvorslev's angle", "φe = 1.15·(φ′ − 9°), unless given;  t = tan φe", "Yasuhara"),
        Equation(
            FORMS["mobilized_plane"],
            "K0 = (√(F² + t²) − t − κ)/(√(F² + t²) + t + κ);  F = 1/mobilization",
            "Yasuhara, eq. 4",
        ),
        Equation(FORMS["octahedral"], "K0 = (√2 − m)/(√2 + m);  m = (t + κ)/F", "Yasuhara, eq. 5"),
        Equation(
            FORMS["octahedral_triaxial"],
            "K0 = (√2 − m)/(√2 + 2m)",
            "The same criterion, from equilibrium with σ2 = σ3",
        ),
        Equation(FORMS["jaky"], "K0 = 1 − sin φ′", "Jaky"),
        Equation(
            "Overconsolidation",
            "K0(OCR) = min(K0·OCR^sin φ′, Kp);  Kp = 1/Ka = tan²(45° + φ′/2)",
            "Mayne and Kulhawy",
        ),
    ),
    limits=(
        "The forms assume that Hvorslev's failure criterion, scaled down, also holds at rest. The"
        " paper checks them on a few laboratory clays, and finds the mobilized plane the better.",
        "The octahedral form is transcribed from a poor scan, and could not be derived again."
        " Equilibrium gives the triaxial form instead.",
        "For overconsolidation each form is multiplied by OCR^sin φ′, after Mayne and Kulhawy."
        " That factor is not from Yasuhara's paper, and holds for first unloading only.",
        "The ground is level, and loaded once and then unloaded. Reloading, ageing, cementing and"
        " tectonic stress are left out. Measure K0 where it governs a design.",
    ),
)
