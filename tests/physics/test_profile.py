"""Art. 33, against the equations of Art. 30 integrated step by step."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from linepack.model.gas import Formulas
from linepack.physics import realgas
from tests.physics.samples import METHANE, law_of, one

ART33 = Formulas(line_pack_method="art33")
AREA_M2 = math.pi / 4 * 0.25
RT = 8314 / 16.043 * 283.15
RHO_S = 16.043 / 22.414 * 273.15 / 288.15


def march(law, inlet_pa, flow_kg_s, inertia=False):
    """The outlet pressure and the Sm³ held, for λ = 0.012."""
    flux, length_m = flow_kg_s / AREA_M2, law.pipes.length_m[0]

    def density(pressure_pa):
        return pressure_pa / (law.z(one(pressure_pa))[0] * RT)

    def slopes(_, state):
        rho = density(state[0])
        force = rho * 9.81 * law.rise_m[0] / length_m + 0.012 * flux * abs(flux) / (2 * 0.5 * rho)
        mach_squared = (flux / rho) ** 2 * (density(state[0] + 1) - rho) if inertia else 0
        return [-force / (1 - mach_squared), rho * AREA_M2 / RHO_S]

    return solve_ivp(slopes, (0, length_m), [inlet_pa, 0], "DOP853", rtol=1e-11, atol=1e-6).y[:, -1]


@pytest.mark.parametrize("z_method", ["art41", "papay", *(["gerg2008"] if realgas.is_installed() else [])])
@pytest.mark.parametrize(
    ("rise_m", "flow_kg_s"),
    [(0, 60), (800, 60), (-800, 60), (800, -60), (0, 108), (1500, 0), (-1000, 42.4)],
    ids=["level", "uphill", "downhill", "reversed", "near capacity", "still", "weight cancels friction"],
)
def test_the_integral_matches_the_differential_equation(z_method, rise_m, flow_kg_s):
    law = law_of(rise_m=rise_m, gas=METHANE, formulas=Formulas(z_method, line_pack_method="art33"))
    outlet_pa, held_sm3 = march(law, 70e5, flow_kg_s)
    assert law.line_pack(one(70e5), one(outlet_pa)) == pytest.approx(held_sm3, rel=1e-8)


def test_inertia_is_negligible_at_20_metres_a_second():
    law = law_of(gas=METHANE, formulas=ART33)
    outlet_pa, held_sm3 = march(law, 70e5, 97.5, inertia=True)
    assert 97.5 / AREA_M2 * 0.93 * RT / outlet_pa > 20
    assert law.line_pack(one(70e5), one(outlet_pa)) == pytest.approx(held_sm3, rel=2e-4)


def test_still_gas_weighs_the_difference_of_the_end_pressures():
    law = law_of(rise_m=1200, gas=METHANE, formulas=ART33)
    top_pa, _ = march(law, 60e5, 0)
    weight_n = law.line_pack(one(60e5), one(top_pa)) * RHO_S * 9.81
    assert weight_n * 1200 / 50e3 == pytest.approx((60e5 - top_pa) * AREA_M2, rel=1e-8)


@given(st.floats(0, 100e5), st.floats(0, 100e5))
def test_a_level_pipe_with_one_z_gives_art_36(inlet_pa, outlet_pa):
    ends = one(inlet_pa), one(outlet_pa)
    by_integral = law_of(formulas=Formulas(line_pack_method="art33", fixed_z=0.9)).line_pack(*ends)
    assert by_integral == pytest.approx(law_of(formulas=Formulas(fixed_z=0.9)).line_pack(*ends), rel=1e-7)


@given(st.floats(1e5, 100e5), st.floats(1e5, 100e5), st.floats(-2000, 2000), st.sampled_from([ART33, None]))
def test_swapping_the_ends_changes_nothing(inlet_pa, outlet_pa, rise_m, formulas):
    forward = law_of(rise_m=rise_m, formulas=formulas).line_pack(one(inlet_pa), one(outlet_pa))
    backward = law_of(rise_m=-rise_m, formulas=formulas).line_pack(one(outlet_pa), one(inlet_pa))
    assert forward == pytest.approx(backward, rel=1e-12)
