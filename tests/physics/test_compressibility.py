import csv
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from linepack.errors import InputError
from linepack.model.gas import ZMethod
from linepack.physics import realgas
from linepack.physics.compressibility import Z_FORMULAS, cnga, z_art41, z_cnga, z_papay
from tests.physics.samples import GULF_COAST, METHANE, gas_of, one
from tests.support.paths import shared

needs_pyaga8 = pytest.mark.skipif(not realgas.is_installed(), reason="pyaga8 is not installed")
REAL = [pytest.param(name, marks=needs_pyaga8) for name in ("aga8_detail", "gerg2008")]
ALL = ["art41", "papay", "cnga", *REAL]
PSI = 6894.757293168


def deviations_from_nist(method, column, most_mpa=12):
    folder = shared("data/nist-aga8")
    with (folder / "five_gases_mol_percent.csv").open() as file:
        gases = {name: gas_of([float(part) for part in parts]) for name, *parts in list(csv.reader(file))[1:]}
    with (folder / "five_gases_Z.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["p_MPa_abs"]) <= most_mpa]
    z = [Z_FORMULAS[method](one(row["p_MPa_abs"]) * 1e6, one(row["T_K"]), gases[row["gas"]]) for row in rows]
    return np.concatenate(z) / [float(row[column]) for row in rows] - 1


def test_every_method_that_can_be_chosen_exists():
    assert set(Z_FORMULAS) == set(get_args(ZMethod))


@needs_pyaga8
@pytest.mark.parametrize(("method", "column"), [("aga8_detail", "Z_detail"), ("gerg2008", "Z_gerg")])
def test_equations_of_state_give_nists_six_decimals(method, column):
    deviations = deviations_from_nist(method, column)
    assert len(deviations) == 60
    assert np.abs(deviations).max() < 1e-6


@pytest.mark.parametrize(("method", "most"), [("art41", 0.02), ("papay", 0.02), ("cnga", 0.07)])
def test_correlations_stay_near_nist_up_to_60_bar(method, most):
    assert np.abs(deviations_from_nist(method, "Z_detail", most_mpa=6)).max() < most


@pytest.mark.parametrize(
    ("method", "z"), [("art41", 0.8734), pytest.param("aga8_detail", 0.8851, marks=needs_pyaga8)]
)
def test_gulf_coast_gas_at_60_bar(method, z):
    assert Z_FORMULAS[method](one(60e5), one(293.15), GULF_COAST) == pytest.approx(z, abs=5e-5)


def test_papay_agrees_with_its_form_in_powers_of_ten():
    z = z_papay(one(2 * 45.99e5), one(1.5 * 190.56), METHANE)
    assert z == pytest.approx(
        1 - 3.52 * 2 / 10 ** (0.9813 * 1.5) + 0.274 * 4 / 10 ** (0.8157 * 1.5), abs=3e-4
    )


def test_cnga_gives_the_worked_field_example():
    # 1000 to 800 psig and 80 to 60 °F, each averaged by the two-thirds rule.
    psig = 2 / 3 * (1014.7 + 814.7 - 1014.7 * 814.7 / 1829.4) - 14.7
    rankine = 2 / 3 * (539.67 + 519.67 - 539.67 * 519.67 / 1059.34)
    assert cnga(psig * PSI, rankine / 1.8, 0.6) == pytest.approx(0.87759, abs=5e-6)


def test_cnga_counts_from_the_atmosphere():
    assert z_cnga(one(101_325), one(288.15), METHANE) == 1


@pytest.mark.parametrize("method", ["art41", "papay", *REAL])
def test_a_vacuum_is_ideal(method):
    assert Z_FORMULAS[method](one(0), one(288.15), GULF_COAST) == 1


@pytest.mark.parametrize("method", ALL)
def test_a_state_that_is_unknown_or_impossible_gives_nan_and_spares_the_rest(method):
    pressure_pa = np.array([np.nan, 50e5, -1e5, 50e5, 50e5, 50e5])
    temperature_k = np.array([280, np.nan, 280, 0, -5, 280])
    z = Z_FORMULAS[method](pressure_pa, temperature_k, GULF_COAST)
    assert np.isnan(z[:-1]).all()
    assert 0.85 < z[-1] < 0.9


def test_a_negative_z_is_not_a_number():
    assert np.isnan(z_art41(one(500e5), one(250), GULF_COAST))
    assert np.isnan(z_papay(one(100e5), one(100), GULF_COAST))


@pytest.mark.parametrize("method", REAL)
def test_a_liquid_has_no_z(method):
    propane = gas_of([0, 0, 0, 0, 100])
    z = Z_FORMULAS[method](np.array([60e5, 5e5]), np.full(2, 290.0), propane)
    assert np.isnan(z[0])
    assert z[1] == pytest.approx(0.906, abs=2e-3)


@pytest.mark.parametrize("method", REAL)
def test_a_result_does_not_depend_on_the_call_before(method):
    formula, found = Z_FORMULAS[method], set()
    for before_k in (250, 280 + 5e-8, 100):
        formula(one(60e5), one(before_k), GULF_COAST)
        found.add(formula(one(60e5), one(280), GULF_COAST).item())
    assert len(found) == 1


@pytest.mark.parametrize("method", REAL)
def test_threads_get_their_own_results(method):
    def z_at(kelvin):
        return Z_FORMULAS[method](np.linspace(1e5, 70e5, 3000), np.full(3000, kelvin), GULF_COAST).tolist()

    temperatures = [270.0, 280.0, 290.0, 300.0] * 3
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(z_at, temperatures)) == [z_at(kelvin) for kelvin in temperatures]


@pytest.mark.parametrize("method", ["aga8_detail", "gerg2008"])
def test_an_unknown_composition_is_refused(method):
    with pytest.raises(InputError, match=f"{method} needs the composition.*gases table"):
        Z_FORMULAS[method](one(50e5), one(280), replace(METHANE, composition=None))


@needs_pyaga8
def test_a_composition_that_does_not_add_up_is_refused():
    with pytest.raises(InputError, match="100 mol %, not 90"):
        realgas.z_gerg2008(one(50e5), one(280), gas_of([90]))


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyaga8", None)
    assert not realgas.is_installed()
    with pytest.raises(InputError, match="pyaga8, which is not installed"):
        realgas.z_aga8_detail(one(50e5), one(280), gas_of([99, 1]))
