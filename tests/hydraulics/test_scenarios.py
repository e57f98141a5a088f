from dataclasses import replace

import numpy as np
from pytest import approx

from linepack.hydraulics.scenarios import apply_changes, blank_scenario
from linepack.model.gas import Gas
from linepack.model.network import Gases
from linepack.model.scenario import Change
from tests.support.studies import changes_of, network_of, scenario_of

NETWORK = network_of(["AB", "CD"], [("K", "compressor", "BC")], "AD", "C")
TWO_GASES = replace(
    NETWORK,
    gases=Gases.of(
        id=["lean", "rich"],
        molar_mass_kg_kmol=[16, 20],
        critical_pressure_pa=46e5,
        critical_temperature_k=200,
    ),
    points=replace(NETWORK.points, gas=np.array([0, 1, -1])),
)


def changed(scenario, network=NETWORK, **quantities):
    return apply_changes(network, scenario, changes_of(network, **quantities))


def test_the_gas_is_the_entries_mix_by_flow_with_the_balance_at_the_fixed_pressure():
    assert blank_scenario(TWO_GASES).gas.molar_mass_kg_kmol == 18
    scenario = scenario_of(TWO_GASES, pressure={"A": 60e5}, flow={"inD": 10.0, "outC": 40.0})
    assert scenario.gas.molar_mass_kg_kmol == approx((30 * 16 + 10 * 20) / 40)


def test_a_measured_gas_survives_a_change_of_flows():
    measured = replace(blank_scenario(TWO_GASES), gas=Gas(17.1, 46e5, 195.0))
    assert changed(measured, TWO_GASES, flow={"inD": 10.0}).gas == measured.gas


def test_timed_changes_wait_in_order_and_the_old_scenario_is_untouched():
    blank = blank_scenario(NETWORK)
    late, early = Change("point", 2, "flow", 5.0, 7200.0), Change("link", 0, "state", "closed", 60.0)
    scenario = apply_changes(NETWORK, blank, [late, early, Change("point", 2, "flow", 1.0)])
    assert scenario.timed == (early, late)
    assert (scenario.point_flow_sm3_s[2], scenario.link_state[0]) == (1.0, "open")
    assert np.isnan(blank.point_flow_sm3_s).all() and (blank.pipe_temperature_k == 288.15).all()


def test_a_change_displaces_what_it_contradicts():
    base = scenario_of(NETWORK, pressure={"A": 60e5}, flow={"inD": 10.0}, outlet_pressure={"K": 70e5})
    swapped = changed(base, flow={"inA": 5.0}, pressure={"D": 50e5}, ratio={"K": 1.2})
    np.testing.assert_array_equal(swapped.node_pressure_pa, [np.nan, np.nan, np.nan, 50e5])
    np.testing.assert_array_equal(swapped.point_flow_sm3_s, [5.0, np.nan, np.nan])
    assert np.isnan(swapped.link_outlet_pressure_pa[0]) and swapped.link_ratio[0] == 1.2
