import numpy as np
import pytest

from linepack.physics.friction import TURBULENT_FORMULAS, colebrook, friction_factor, hofer, reynolds
from tests.physics.samples import one

RE, ROUGHNESS = (
    grid.ravel() for grid in np.meshgrid(np.geomspace(4e3, 1e9, 40), [0, 1e-6, 1e-4, 1e-2, 0.05])
)
each_formula = pytest.mark.parametrize("turbulent", TURBULENT_FORMULAS.values())


def test_reynolds_is_density_times_velocity_times_diameter_over_viscosity():
    assert reynolds(-np.pi / 4, one(1), 0.7) == pytest.approx(70_000)


@pytest.mark.parametrize(
    ("re", "roughness", "expected"),
    [
        (4e3, 0, 0.0399070140556349),
        (1e5, 1e-4, 0.018513866077471648),
        (1e7, 1e-4, 0.012166080958896616),
        (1e8, 0, 0.005940466351636761),
        (1e6, 1e-2, 0.03796474187616006),
    ],
)
def test_colebrook_matches_the_fluids_package(re, roughness, expected):
    # Its exact solution divides the roughness by 3.7.
    assert colebrook(one(re), one(roughness * 3.71 / 3.7))[0] == pytest.approx(expected, rel=1e-12)


def test_colebrook_solves_its_equation_everywhere():
    root = np.sqrt(colebrook(RE, ROUGHNESS)[0])
    assert 1 / root == pytest.approx(-2 * np.log10(2.51 / (RE * root) + ROUGHNESS / 3.71), rel=1e-14)


def test_hofer_is_close_to_colebrook():
    assert hofer(RE, ROUGHNESS)[0] == pytest.approx(colebrook(RE, ROUGHNESS)[0], rel=0.031)


@each_formula
def test_laminar_flow_and_the_bridge_to_turbulence(turbulent):
    factor, _ = friction_factor(np.array([1000.0, 2000, 3000, 4000]), np.full(4, 1e-4), turbulent)
    at_4000 = turbulent(4000.0, 1e-4)[0]
    assert factor == pytest.approx([0.064, 0.032, (0.032 + at_4000) / 2, at_4000])


@each_formula
def test_the_slope_is_the_derivative(turbulent):
    re, step = np.geomspace(10, 1e9, 200), 1e-6
    roughness = np.full(200, 1e-4)
    above, below = (friction_factor(re * np.exp(side), roughness, turbulent)[0] for side in (step, -step))
    slope = friction_factor(re, roughness, turbulent)[1]
    assert slope == pytest.approx(np.log(above / below) / (2 * step), abs=1e-8)


@each_formula
def test_a_roughness_far_beyond_the_bore_has_no_factor(turbulent):
    assert np.isnan(turbulent(one(1e6), one(5))[0])
