"""A new kind is a schema, a module and a line in the registry. This module is such a kind."""

import sys
from typing import Annotated, Literal

import numpy as np
import pytest

import simulator
from simulator.analyses import registry
from simulator.cases.base import Case
from simulator.cases.fields import SIZE
from simulator.kind import Equation, Kind, Outcome
from simulator.reports import MEDIA_TYPES, export
from worker.service import Service


class WaterCase(Case):
    kind: Literal["water"]
    depth: Annotated[float, SIZE]


def analyse(case, progress):
    depths = np.linspace(0, case.depth, 5)
    profile = {"depth_m": depths, "pressure_kpa": 9.81 * depths}
    return Outcome({"pressure_kpa": 9.81 * case.depth}, {"profile": profile})


KIND = Kind(
    title="Water pressure",
    schema=WaterCase,
    analyse=analyse,
    headline=("pressure_kpa",),
    labels={},
    equations=(Equation("Hydrostatics", "u = 9.81·z", "Statics"),),
    limits=("The water is still.",),
)
CASE = {"kind": "water", "depth": "200 cm"}


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    assert sys.modules[__name__].KIND is KIND
    monkeypatch.setitem(registry.MODULES, "water", __name__)


@pytest.mark.parametrize("extension", sorted(MEDIA_TYPES.keys() - {"toml"}))
def test_it_has_every_export(extension):
    assert len(export(simulator.run(CASE), extension)) > 50


def test_it_sweeps():
    runs = simulator.run(CASE | {"sweep": {"depth": [1, 2]}}).tables["runs"]
    assert runs["pressure_kpa"] == [9.81, 19.62]


def test_it_is_stored_as_a_job(embedded_settings):
    with Service(embedded_settings) as service:
        assert service.jobs.get(service.jobs.submit(CASE).id).kind == "water"
