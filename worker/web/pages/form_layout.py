"""The forecast form: its groups, and the words beside each field."""

from dataclasses import dataclass, replace
from functools import cache, partial

from simulator.cases.forecast import MOST_STAGES, ForecastCase
from simulator.cases.monitoring import ComparisonCase
from simulator.cases.site import MOST_LAYERS
from worker.web.pages.controls import Control, control

KINDS = {
    "forecast": ("Forecast", "The load on the lining over its life."),
    "comparison": ("Compare", "Do the gauge's readings still fit the forecast?"),
    "calibration": ("Calibrate", "Fit the forecast to the readings, with error bands."),
}
WITH_READINGS = ("comparison", "calibration")


@dataclass(frozen=True)
class Rows:
    """A list of like tables, such as the stages. The controls are those of its first row."""

    path: str
    noun: str
    most: int
    controls: tuple[Control, ...]

    def row(self, index: int) -> list[Control]:
        """The controls of one row."""
        first, wanted = f"{self.path}.0.", f"{self.path}.{index}."
        return [replace(each, path=each.path.replace(first, wanted)) for each in self.controls]


@dataclass(frozen=True)
class Group:
    """A part of the form. It counts only for its `kinds`; if `folded`, it opens when it is used."""

    path: str
    title: str
    intro: str
    controls: tuple[Control, ...] = ()
    rows: Rows | None = None
    folded: bool = False
    for_calibration: str = ""
    kinds: tuple[str, ...] = tuple(KINDS)


_field = partial(control, ForecastCase)


@cache
def groups() -> tuple[Group, ...]:
    """The whole form below the kind and the name, from the top."""
    return (*_readings(), *_site(), *_time(), *_settings())


def _readings() -> list[Group]:
    field = partial(control, ComparisonCase)
    quantities = {"overburden_ratio": "Share of overburden"}
    # Unlike a stated sign, an assumed one is refused if the readings are mostly negative.
    signs = {
        "": "Assume positive",
        "compression_positive": "Positive",
        "compression_negative": "Negative",
    }
    return [
        Group(
            "readings",
            "Readings",
            "Readings with dates need the tunnel's date of building, below.",
            (
                field("readings.series", "Stored series", "Its latest readings are used."),
                field("readings.quantity", "The gauge measures", "", names=quantities),
                field("readings.unit", words="Only if the readings have none, such as kPa."),
                replace(field("readings.sign", "Compression is", ""), choices=signs, default=""),
                field("readings.zero_offset", words="What the gauge reads under no load."),
            ),
            kinds=WITH_READINGS,
        ),
        Group(
            "monitoring",
            "How the status is judged",
            "",
            (
                field("monitoring.model", words="The one that the status goes by."),
                field("monitoring.tolerance", words="The band's least half-width, as 10 %."),
                field("readings.stale_after", words="Blank is 30 days, or 3 intervals if longer."),
                field("readings.as_of", words="The date that staleness is judged at."),
            ),
            folded=True,
            kinds=WITH_READINGS,
        ),
    ]


def _site() -> list[Group]:
    layer = (
        _field("ground.overlying.0.thickness", words=""),
        _field("ground.overlying.0.unit_weight", words=""),
    )
    return [
        Group(
            "tunnel",
            "Tunnel",
            "",
            (
                _field("tunnel.shape", words="A trapdoor is a flat strip that yields."),
                _field("tunnel.diameter", shapes=("circle",)),
                _field("tunnel.width", shapes=("box", "trapdoor")),
                _field("tunnel.height", shapes=("box",)),
                _field("tunnel.cover"),
                _field("tunnel.length"),
                _field("tunnel.built", "Built on", "Optional: the date of t = 0, as 2019-03-04."),
            ),
        ),
        Group(
            "ground",
            "Ground",
            "The clay that holds the tunnel.",
            (
                _field("ground.unit_weight"),
                _field("ground.friction_angle"),
                _field("ground.surcharge"),
                _field(
                    "ground.water_table",
                    words="Depth below the surface; negative for open water, blank for none.",
                ),
                _field(
                    "ground.water",
                    "Soil and water",
                    "Separate is effective stress plus pore pressure; combined is total stress.",
                ),
            ),
        ),
        Group(
            "ground.overlying",
            "Layers above",
            "From the top down, within the cover. They add their total weight, and do not arch.",
            rows=Rows("ground.overlying", "layer", MOST_LAYERS, layer),
        ),
    ]


def _time() -> list[Group]:
    presets = {
        "": "None: give α and β",
        "fujinomori-0.25%": "Fujinomori clay, 0.25 % strain",
        "fujinomori-3%": "Fujinomori clay, 3 % strain",
    }
    stage = (
        _field("stages.0.at", "From", "An age, as 10 year, or a date."),
        _field("stages.0.surcharge", words="The new total."),
        _field("stages.0.water_table"),
    )
    return [
        Group(
            "relaxation",
            "Relaxation",
            "The friction that holds the arch up falls with time: "
            "μ = α − β·log₁₀(t/t₀), down to a floor.",
            (
                _field("relaxation.alpha", "Alpha, α", "The friction ratio τ/σN at t₀."),
                _field("relaxation.beta", "Beta, β", "Its fall in each log cycle of time."),
                _field("relaxation.t0", "Reference time, t₀"),
                _field("relaxation.floor"),
                _field(
                    "relaxation.preset",
                    words="Laboratory constants, for whichever of α, β and t₀ are blank.",
                    names=presets,
                ),
            ),
            for_calibration="In a calibration, distributions are the priors. If none of α, β and "
            "the floor has one, all three get wide priors, and exact values here are not used.",
        ),
        Group(
            "stages",
            "Stages",
            "Later changes, such as a new building or dewatering. A blank stays as it was.",
            rows=Rows("stages", "stage", MOST_STAGES, stage),
        ),
        Group(
            "limit",
            "Design life and limit",
            "With a limit, you learn when it is first passed. Give one of the three, or none.",
            (
                _field("time.until", "Design life", "As 120 year, or a date. Blank is 100 years."),
                _field("limit.pressure", "Limit on pressure", "At the crown."),
                _field("limit.load", "Limit on load", "Over the tunnel's width and length."),
                _field("limit.hoop_thrust", "Limit on hoop thrust", "For a circle only."),
            ),
        ),
    ]


def _settings() -> list[Group]:
    forms = {"full": "Full (eq. 16)", "simplified": "Simplified (eq. 17)"}
    return [
        Group(
            "uncertainty",
            "Times and sampling",
            "Samples are drawn only if some input has a distribution.",
            (
                _field("time.points", "Number of times", "Evenly spaced on a log scale."),
                _field("time.at", "Or these times", "Parted by semicolons: 1 year; 50 year."),
                replace(
                    _field("uncertainty.samples", words="More give smoother bands."), default=""
                ),
                _field("uncertainty.seed", words="The same seed gives the same result."),
            ),
            folded=True,
        ),
        Group(
            "terzaghi",
            "Model settings",
            "",
            (
                _field("arch.form", "Form of the arch", "From the clay paper.", names=forms),
                _field("tunnel.yielding_width"),
                _field("relaxation.final_stress_ratio", words="K, in place of the floor."),
                _field("terzaghi.lateral_ratio", "Terzaghi: lateral ratio"),
                _field("terzaghi.cohesion", "Terzaghi: cohesion"),
                _field("terzaghi.shear_height", "Terzaghi: shear height"),
            ),
            folded=True,
        ),
    ]
