import numpy as np
import pytest

from simulator.mechanics import k0

FORMS = (k0.mobilized_plane, k0.octahedral, k0.octahedral_triaxial)


@pytest.mark.parametrize(
    ("mobilization", "expected"),
    [(1, [0.333000, 0.441176, 0.344827]), (0.75, [0.439029, 0.549407, 0.448387])],
)
def test_reference_values(mobilization, expected):
    values = [form(k0.hvorslev_angle(30), 0.1, mobilization) for form in FORMS]
    assert values == pytest.approx(expected, abs=5e-7)
    assert k0.jaky(30) == pytest.approx(0.5)


@pytest.mark.parametrize("mobilization", [1, 0.75, 2 / np.pi])
def test_the_mobilized_plane_satisfies_the_papers_equation_2(mobilization):
    phi_e = np.linspace(0, 40, 9)
    K = k0.mobilized_plane(phi_e, 0.1, mobilization)
    phi = np.arctan(mobilization * np.tan(np.radians(phi_e)))
    friction = ((1 + K) - (1 - K) * np.sin(phi)) * np.tan(phi)
    assert (1 - K) * np.cos(phi) == pytest.approx(0.1 * mobilization * (1 + K) + friction)


def test_the_triaxial_form_satisfies_the_criterion_on_the_octahedral_plane():
    K = k0.octahedral_triaxial(24, 0.1, 0.75)
    normal = np.ones(3) / np.sqrt(3)
    traction = np.array([1, K, K]) * normal
    sigma = traction @ normal
    tau = np.linalg.norm(traction - sigma * normal)
    assert tau / sigma == pytest.approx(0.75 * (np.tan(np.radians(24)) + 0.1))


@pytest.mark.parametrize("form", FORMS)
def test_clay_without_strength_is_a_liquid(form):
    assert form(0, 0, 1) == pytest.approx(1)


def test_unloading_raises_k0_as_far_as_the_passive_coefficient():
    assert k0.overconsolidated(0.5, 30, [1, 4, 36, 100]) == pytest.approx([0.5, 1, 3, 3])
