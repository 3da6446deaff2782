"""Numbers and units as engineers type them, converted to m, kN, kPa, degrees and days."""

from simulator.units.conversion import Dimension, UnitError, dimension_of, factor
from simulator.units.quantities import parse_quantity

__all__ = ["Dimension", "UnitError", "dimension_of", "factor", "parse_quantity"]
