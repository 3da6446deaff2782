"""The `[readings]` section: where the readings are, and what they mean."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from simulator.cases.base import Section
from simulator.cases.fields import DURATION, Moment, Quantity, Text
from simulator.cases.words import words
from simulator.errors import CaseError, quote
from simulator.units import Dimension, UnitError, dimension_of, factor, parse_quantity
from simulator.units.conversion import tidy

DIMENSIONS = {
    "pressure": Dimension.PRESSURE,
    "load": Dimension.FORCE,
    "hoop_thrust": Dimension.LINE_LOAD,
    "overburden_ratio": Dimension.NUMBER,
}
# The keys that settle how a file is read, apart from `unit`, which a series may lack too.
FILE_OPTIONS = (
    *("column", "time_column", "sheet", "time_unit"),
    *("date_order", "timezone", "decimal", "encoding"),
)
_NO_UNIT = ("-", "1", "ratio")
_SIGNS = {
    **dict.fromkeys(("1", "1.0", "+1", "+", "positive"), "compression_positive"),
    **dict.fromkeys(("-1", "-1.0", "-", "negative"), "compression_negative"),
}


def _name(value: object) -> object:
    return "_".join(tidy(value).lower().replace("-", " ").split()) if type(value) is str else value


def _sign(value: object) -> object:
    return _SIGNS.get(tidy(str(value)).lower()) or _name(value)


def _option(value: object) -> object:
    """A column or a sheet may be given by its number. A blank is an option that is not set."""
    if isinstance(value, str):
        return value.strip() or None
    return str(value) if type(value) is int else value


def _one_line(text: str) -> str:
    if not text.isprintable():
        raise ValueError(f"{quote(text)} holds a line break or a control character")
    return text


def _number_or_text(value: Any) -> Any:
    if type(value) not in (int, float, str):
        raise ValueError(f'{quote(value)} is not a number, or a number with its unit like "5 kPa"')
    return value


def _drift_with_unit(value: Any) -> Any:
    """A bare number would be in kPa/day, 365 times what its writer is likely to mean."""
    try:
        number = parse_quantity(value, Dimension.NUMBER)
    except UnitError:
        return value
    if number > 0:
        raise ValueError(f'{quote(value)} needs its unit, such as "{number:g} kPa/year"')
    return value


_DRIFT_UNIT = BeforeValidator(_drift_with_unit)
# For a `Literal` of words joined by underscores, which may be typed with spaces or hyphens.
AnySpelling = BeforeValidator(_name)
Option = Annotated[Text | None, BeforeValidator(_option)]
_Line = Annotated[str, Field(max_length=5000), AfterValidator(_one_line)]


class Readings(Section):
    """One gauge's readings: `time` and `value` lists, a `file`, or a stored `series`."""

    time: list[Any] | None = words("Times", "Dates, or times since t = 0.", None, text_only=True)
    value: list[Any] | None = words("Values", "A reading for each time.", None, text_only=True)
    file: Option = words(
        "File", "A logger file. Only the command line opens it.", None, text_only=True
    )
    series: Option = words("Stored series", "Its latest readings are used.", None, series=True)
    unit: Option = words("Unit", "Only if the readings have none, such as kPa.", None)
    column: Option = words(
        "Column", "The gauge in the file, by name or position.", None, text_only=True
    )
    time_column: Option = words(
        "Column of times", "In the file, by name or position.", None, text_only=True
    )
    sheet: Option = words(
        "Sheet", "A workbook's sheet, or a CR10X file's array.", None, text_only=True
    )
    time_unit: Option = words(
        "Unit of time", "The unit of elapsed times that carry none.", None, advanced=True
    )
    date_order: Option = words("Order in dates", "dmy, mdy or ymd.", None, text_only=True)
    timezone: Option = words(
        "Time zone", "The zone of times that have none; UTC.", None, text_only=True
    )
    decimal: Option = words("Decimal mark", 'A point or a comma: "." or ",".', None, text_only=True)
    encoding: Option = words("Encoding", "The code page of a text file.", None, text_only=True)
    source: _Line | None = words(
        "Source", "Where the lists came from; set on reading.", None, text_only=True
    )
    notes: list[_Line] = words(
        "Notes", "What was assumed on reading.", [], text_only=True, max_length=200
    )
    as_of: Moment | None = words(
        "As of", "The date that staleness is judged at.", None, advanced=True
    )

    _memo: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def memo(self) -> dict[str, Any]:
        """Room for the parsed lists, so that checking and running a case parse them once."""
        return self._memo

    @property
    def stored_series(self) -> tuple[str, ...]:
        """The names of the stored series that these readings come from."""
        return () if self.series is None else (self.series,)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        lists = self.time is not None or self.value is not None
        if lists + (self.file is not None) + (self.series is not None) != 1:
            raise ValueError("give exactly one of file, series, and time with value")
        if lists and (self.time is None or self.value is None):
            missing = "time" if self.time is None else "value"
            raise CaseError.at(missing, "missing; time and value are two lists of the same length")
        for key in FILE_OPTIONS if self.series is not None else ():
            if getattr(self, key) is not None:
                raise CaseError.at(key, "this is for a file; a stored series has been read already")
        return self


class GaugeReadings(Readings):
    """Readings of the load on a lining."""

    quantity: Annotated[
        Literal["pressure", "load", "hoop_thrust", "overburden_ratio"], AnySpelling
    ] = words(
        "The gauge measures", "", "pressure", choices={"overburden_ratio": "Share of overburden"}
    )
    sign: Annotated[
        Literal["compression_positive", "compression_negative"], BeforeValidator(_sign)
    ] = words(
        "Compression is",
        "An assumed sign is refused if most readings are negative.",
        "compression_positive",
        blank="assume positive",
        choices={"compression_positive": "Positive", "compression_negative": "Negative"},
    )
    zero_offset: Annotated[Any, AfterValidator(_number_or_text)] = words(
        "Zero offset",
        "What the gauge reads under no load. It is taken off every reading.",
        0,
        json_schema_extra={"type": ["number", "string"]},
    )
    drift: Annotated[float, Quantity(Dimension.PRESSURE_RATE, 0, 1), _DRIFT_UNIT] | None = words(
        "Drift",
        'The standard deviation of the gauge\'s steady drift, with its unit: "5 kPa/year".',
        None,
        blank="none",
    )
    stale_after: Annotated[float, DURATION] | None = words(
        "Stale after",
        "Left out: 30 days, or three reading intervals if that is longer.",
        None,
        advanced=True,
    )


def unit_factor(unit: str | None, dimension: Dimension, advice: str = "") -> float:
    """What readings in `unit` are multiplied by to give the base unit."""
    if unit is None or (dimension is Dimension.NUMBER and unit.lower() in _NO_UNIT):
        return 1.0
    try:
        return factor(unit, dimension)
    except UnitError as error:
        raise CaseError.at("readings.unit", f"{error}{advice}") from None


def quantity_advice(unit: str | None) -> str:
    """Which `quantity` readings in this unit would be, as the end of a message."""
    found = dimension_of(unit or "")
    names = [name for name, dimension in DIMENSIONS.items() if dimension is found]
    return f'. If the unit is right, set readings.quantity = "{names[0]}"' if names else ""
