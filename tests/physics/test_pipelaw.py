import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linepack.errors import InputError
from linepack.model.gas import Formulas
from linepack.physics import pipe, realgas
from tests.physics.samples import METHANE, law_of, one

Z_METHODS = ["art41", "papay", "cnga", *(["aga8_detail", "gerg2008"] if realgas.is_installed() else [])]
IDEAL = Formulas(fixed_z=1.0)
R_METHANE = 8314 / 16.043
RHO_METHANE = 16.043 / 22.414 * 273.15 / 288.15


def flow_at(re, diameter_m):
    return re * math.pi * 1e-5 * diameter_m / (4 * RHO_METHANE)


def test_mean_pressure_is_the_mean_of_the_square_root_profile():
    x = (np.arange(10_000) + 0.5) / 10_000
    assert pipe.mean_pressure(70e5, 20e5) == pytest.approx(np.sqrt(70e5**2 * (1 - x) + 20e5**2 * x).mean())
    assert pipe.mean_pressure(one(0), one(0)) == 0


def test_a_pipe_at_the_atmosphere_holds_its_volume_over_z():
    law, pressure_pa = law_of(temperature_k=288.15), one(101_325)
    volume_m3 = math.pi / 4 * 0.25 * 50e3
    assert law.line_pack(pressure_pa, pressure_pa) == pytest.approx(volume_m3 / law.z(pressure_pa), rel=1e-4)


def test_flow_is_darcy_weisbach_for_a_gas():
    law = law_of(gas=METHANE, formulas=Formulas(fixed_z=0.9), friction_factor=0.012, efficiency=0.95)
    flux = math.sqrt((60e5**2 - 45e5**2) * 0.5 / (0.012 * 50e3 * 0.9 * R_METHANE * 283.15))
    expected = 0.95 * flux * math.pi / 4 * 0.25 / RHO_METHANE
    assert law.flow(one(60e5), one(45e5)) == pytest.approx(expected, rel=1e-4)


def test_slow_flow_is_poiseuille():
    law = law_of(gas=METHANE, formulas=IDEAL, diameter_m=0.02, length_m=1000)
    flow = one(flow_at(1000, 0.02))
    drop = 256 * 1e-5 * 1000 * flow * RHO_METHANE * R_METHANE * 283.15 / (math.pi * 0.02**4)
    assert law.friction(flow)[0] == pytest.approx(0.064)
    # The Order's constants for air and for the gas agree with each other to 0.01 %.
    rounding = (101_325 / 288.15) ** 2 / (1.225 * 287.04 * RHO_METHANE * R_METHANE)
    assert 2e5**2 - law.outlet_pressure(one(2e5), flow) ** 2 == pytest.approx(drop * rounding, rel=1e-9)


def test_the_speed_of_sound_bounds_the_flow():
    law = law_of(gas=METHANE, formulas=IDEAL)
    sound_m_s, density = math.sqrt(R_METHANE * 283.15), 10e5 / (R_METHANE * 283.15)
    sonic = sound_m_s * density * math.pi / 4 * 0.25 / RHO_METHANE
    found = [law.is_subsonic(one(10e5), one(share * sonic))[0] for share in (0.99, 1.01, -1.01, math.nan)]
    assert found == [True, False, False, False]


def test_still_gas_follows_the_barometric_formula():
    law = law_of(rise_m=500, gas=METHANE, formulas=Formulas(fixed_z=0.9))
    top_pa = 50e5 * math.exp(-9.81 * 500 / (0.9 * R_METHANE * 283.15))
    assert law.outlet_pressure(one(50e5), one(0)) == pytest.approx(top_pa, rel=1e-12)
    assert law.flow(one(50e5), one(top_pa)) == pytest.approx(0, abs=1e-6)


def test_no_drop_is_no_flow():
    law = law_of(2, friction_factor=[np.nan, 0.01])
    assert law.flow(np.full(2, 50e5), np.full(2, 50e5)).tolist() == [0, 0]


@given(
    z_method=st.sampled_from(Z_METHODS),
    friction_method=st.sampled_from(["hofer", "colebrook", "fixed"]),
    rise_m=st.floats(-900, 900),
    efficiency=st.floats(0.7, 1),
    roughness_m=st.sampled_from([0, 1e-5, 5e-5, 1e-3, 2.5e-3]),
    direction=st.sampled_from([-1, 1]),
)
def test_flow_and_the_two_pressures_are_inverses(
    z_method, friction_method, rise_m, efficiency, roughness_m, direction
):
    re = np.concatenate([[300, 1999, 2000], np.linspace(2001, 4000, 20), np.geomspace(4001, 3e5, 20)])
    formulas = Formulas(z_method, friction_method, friction_factor=0.015)
    law = law_of(
        len(re), rise_m, gas=METHANE, formulas=formulas,
        diameter_m=0.05, length_m=9e3, efficiency=efficiency, roughness_m=roughness_m,
    )  # fmt: skip
    inlet_pa, flow = np.full(len(re), 40e5), direction * flow_at(re, 0.05)
    outlet_pa = law.outlet_pressure(inlet_pa, flow)
    assert law.flow(inlet_pa, outlet_pa) == pytest.approx(flow, rel=1e-6)
    assert law.inlet_pressure(outlet_pa, flow) == pytest.approx(inlet_pa, rel=1e-11)


@pytest.mark.parametrize("z_method", Z_METHODS)
def test_pressures_are_found_up_to_the_pipes_capacity_and_not_beyond(z_method):
    law, inlet_pa = law_of(4, rise_m=300, formulas=Formulas(z_method)), np.full(4, 70e5)
    outlet_pa = np.array([40e5, 5e5, 1e5, 1.0])
    found_pa = law.outlet_pressure(inlet_pa, law.flow(inlet_pa, outlet_pa) * [1, 1, 1, 1.001])
    assert found_pa[:3] == pytest.approx(outlet_pa[:3], rel=1e-7)
    assert np.isnan(found_pa[3])


@pytest.mark.parametrize("friction_method", ["hofer", "colebrook", "fixed"])
def test_the_derivative_of_the_loss(friction_method):
    law = law_of(5, formulas=Formulas(friction_method=friction_method, friction_factor=0.01))
    flow = np.array([-80, 1e-3, 0.017, 1, 200])
    difference = (law.loss(flow * (1 + 1e-6))[0] - law.loss(flow * (1 - 1e-6))[0]) / (2e-6 * flow)
    assert law.loss(flow)[1] == pytest.approx(difference, rel=1e-7)


def test_a_pipes_own_choices_come_first():
    formulas = Formulas(friction_method="fixed", friction_factor=0.02)
    law = law_of(2, 0, 293.15, METHANE, formulas, z_method=["", "papay"], friction_factor=[np.nan, 0.01])
    assert law.z(np.full(2, 60e5)) == pytest.approx([0.8833, 0.8840], abs=5e-5)
    assert law.friction(np.full(2, 50.0))[0].tolist() == [0.02, 0.01]


def test_fixed_friction_without_a_factor_is_refused():
    law = law_of(2, formulas=Formulas(friction_method="fixed"), friction_factor=[0.01, np.nan])
    with pytest.raises(InputError, match=r"P1.*LINEPACK_FRICTION_FACTOR"):
        law.friction(np.ones(2))


@pytest.mark.parametrize("line_pack_method", ["art36", "art33"])
@pytest.mark.parametrize("z_method", Z_METHODS)
def test_an_unknown_or_negative_pressure_gives_nan_for_that_pipe_alone(z_method, line_pack_method):
    law = law_of(4, rise_m=100, formulas=Formulas(z_method, line_pack_method=line_pack_method))
    inlet_pa, outlet_pa = np.array([np.nan, 50e5, 50e5, 50e5]), np.array([40e5, np.nan, 40e5, -1e5])
    assert np.isnan(law.line_pack(inlet_pa, outlet_pa)).tolist() == [True, True, False, True]
    assert np.isnan(law.flow(inlet_pa, outlet_pa)).tolist()[:3] == [True, True, False]
    flow = np.array([10, np.nan, 10, 10])
    assert np.isnan(law.outlet_pressure(inlet_pa, flow)).tolist() == [True, True, False, False]
