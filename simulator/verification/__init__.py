"""The published values of the sources, recomputed through `simulator.run`."""

from simulator.verification import papers, ring
from simulator.verification.row import Row

__all__ = ["Row", "verification_rows"]


def verification_rows() -> list[Row]:
    """Every row of the verification table, worked out afresh."""
    return [
        *papers.clay(),
        *papers.sand(),
        *papers.seismic(),
        *papers.at_rest(),
        *papers.shear_tests(),
        *ring.conventional_example(),
    ]
