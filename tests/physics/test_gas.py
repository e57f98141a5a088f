import numpy as np
import pytest

from linepack.errors import NoResultError
from linepack.model.gas import COMPONENTS
from linepack.model.network import Gases
from linepack.physics import gas
from tests.physics.samples import GULF_COAST, METHANE

# K and kPa, from the reference equations of state as tabulated in the `chemicals` package (1.5.2).
CRITICAL_POINTS = [
    (190.564, 4599.2), (126.192, 3395.8), (304.1282, 7377.3), (305.322, 4872.2), (369.89, 4251.2),
    (407.81, 3629), (425.125, 3796), (460.35, 3378), (469.7, 3367.5), (507.82, 3044.1), (540.2, 2735.73),
    (568.74, 2483.59), (594.55, 2281), (617.7, 2103), (33.145, 1296.4), (154.581, 5043), (132.86, 3494),
    (647.096, 22064), (373.1, 9000), (5.1953, 228.32), (150.687, 4863),
]  # fmt: skip
PURE = gas.kay_properties(np.eye(len(COMPONENTS)))


def test_critical_points_match_the_reference():
    kelvin, kpa = np.array(CRITICAL_POINTS).T
    assert PURE[:, 2] == pytest.approx(kelvin, rel=1.1e-3)
    # Published values for hexane and octane differ by half a percent.
    disputed = np.isin(COMPONENTS, ["hexane", "octane"])
    assert PURE[~disputed, 1] == pytest.approx(kpa[~disputed] * 1e3, rel=1.5e-3)
    assert PURE[disputed, 1] == pytest.approx(kpa[disputed] * 1e3, rel=6e-3)


@pytest.mark.parametrize("name", COMPONENTS)
def test_molar_masses_are_those_of_aga8(name):
    pyaga8 = pytest.importorskip("pyaga8")
    pure, detail = pyaga8.Composition(), pyaga8.Detail()
    setattr(pure, name, 1.0)
    detail.set_composition(pure)
    detail.calc_molar_mass()
    assert PURE[COMPONENTS.index(name), 0] == pytest.approx(detail.mm, rel=1e-9)


def test_densities_of_methane():
    assert gas.normal_density(METHANE) == pytest.approx(0.71576, abs=1e-5)
    assert gas.relative_density(METHANE) == pytest.approx(16.043 / 28.9647, rel=1e-4)
    assert gas.density(101_325, 288.15, 1.0, METHANE) == pytest.approx(
        gas.standard_density(METHANE), rel=1e-4
    )


def two_gases(second_composition):
    return Gases.of(
        id=["a", "b"],
        molar_mass_kg_kmol=[16, 20],
        critical_pressure_pa=[46e5, 42e5],
        critical_temperature_k=[190, 210],
        composition=[METHANE.composition, second_composition],
    )


def test_a_mixture_is_weighted_by_volume():
    mixed = gas.mix(two_gases(GULF_COAST.composition), np.array([30.0, 10.0]))
    assert (mixed.molar_mass_kg_kmol, mixed.critical_pressure_pa, mixed.critical_temperature_k) == (
        17,
        45e5,
        195,
    )
    assert mixed.composition[0] == pytest.approx(0.75 + 0.965222 / 4)


def test_an_unknown_composition_matters_only_if_that_gas_flows():
    gases = two_gases([np.nan] * len(COMPONENTS))
    assert gas.mix(gases, np.array([1.0, 1.0])).composition is None
    assert gas.mix(gases, np.array([1.0, 0.0])).composition == METHANE.composition


def test_no_flow_is_no_mixture():
    with pytest.raises(NoResultError):
        gas.mix(two_gases(METHANE.composition), np.zeros(2))
