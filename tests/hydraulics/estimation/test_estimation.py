"""The estimator against states from the steady solver, read by made-up instruments."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse import random_array

from bench.grids import meshed_grid
from linepack.errors import NoResultError
from linepack.hydraulics.estimation import Gauges, estimate_state
from linepack.hydraulics.estimation.algebra.normal import NormalEquations
from linepack.hydraulics.scenarios import blank_scenario
from linepack.hydraulics.steady import solve_steady
from linepack.model.network import Network, Nodes, Pipes, Points
from linepack.physics.pipelaw import PipeLaw
from tests.support.metering import estimate_of, gauged_grid, readings, with_tags
from tests.support.studies import METHANE, network_of, random_case, scenario_of

BAR = 1e5


def case(network, gauges, meters, **settings):
    scenario = scenario_of(network, **settings)
    return with_tags(network, gauges, meters), scenario, solve_steady(network, scenario)


def line(gauges, meters=("inA", "outC", "outE")):
    network = network_of(["AB", "BC", "CD", "DE"], entries="A", exits="CE")
    return case(network, gauges, meters, pressure={"A": 60e5}, flow={"outC": 20.0, "outE": 30.0})


def estimated(network, scenario, state, **faults):
    return estimate_of(network, scenario, readings(network, scenario, state, **faults))


def warned(estimate):
    return {(w.code, w.element) for w in estimate.state.warnings if w.code != "undetermined_flow"}


def suspects(network, estimate):
    return {network.tags.id[suspect.tag]: suspect for suspect in estimate.suspects}


def open_nodes(network, estimate):
    return "".join(network.nodes.id[np.isnan(estimate.state.node_pressure_pa)])


def assert_recovers(estimate, state, atol_pa=20.0):
    np.testing.assert_allclose(estimate.state.node_pressure_pa, state.node_pressure_pa, atol=atol_pa)
    for name in ("pipe_flow_sm3_s", "link_flow_sm3_s", "point_flow_sm3_s"):
        np.testing.assert_allclose(getattr(estimate.state, name), getattr(state, name), atol=0.02)
    assert estimate.state.warnings == ()


def test_variances_are_the_diagonal_of_the_inverse():
    random = np.random.default_rng(0)
    jacobian = random_array((500, 330), density=0.006, rng=random).tocoo()
    row_weight, own_weight = random.uniform(1, 100, 500), random.uniform(0.01, 1, 330)
    normal = NormalEquations(jacobian.row.astype(int), jacobian.col.astype(int), 330)
    normal.factor(jacobian.data, row_weight, own_weight)
    dense = jacobian.toarray()
    inverse = np.linalg.inv(dense.T @ (row_weight[:, None] * dense) + np.diag(own_weight))
    np.testing.assert_allclose(normal.variances(), inverse.diagonal(), rtol=1e-7)


def test_one_gauge_and_the_meters_give_a_whole_line():
    network, scenario, state = line("A")
    value = readings(network, scenario, state)
    assert_recovers(estimate_of(network, scenario, value, version=1), state)
    # Nothing here tests the register's friction, so the far end is the same but only loosely known.
    estimate = estimate_of(network, scenario, value)
    np.testing.assert_allclose(estimate.pressure_pa, state.node_pressure_pa, atol=20)
    assert open_nodes(network, estimate) == "E"


def test_gauges_give_the_unmetered_flows():
    network, scenario, state = line("ACE", meters=())
    value = readings(network, scenario, state)
    assert_recovers(estimate_of(network, scenario, value, version=1), state)
    # With no meter to test the friction by, the difference of two such flows is not known.
    found = estimate_of(network, scenario, value).state
    np.testing.assert_allclose(found.point_flow_sm3_s, [50.0, np.nan, 30.0], atol=0.02)


def test_redundant_gauges_are_averaged_by_their_weights():
    network = with_tags(network_of(["AB"]), "AAB")
    scenario = blank_scenario(network)
    law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
    gauges = Gauges.of(tag=[0, 1, 2], value=[50.0e5, 50.3e5, 50.1e5], sigma=[0.1e5, 0.2e5, 0.1e5])
    estimate = estimate_state(network, law, scenario.link_state, gauges)
    np.testing.assert_allclose(estimate.state.node_pressure_pa, (4 * 50 + 50.3 + 4 * 50.1) / 9 * BAR, atol=30)
    np.testing.assert_allclose(estimate.sigma.node_pressure_pa, 0.2e5 / 3, rtol=2e-3)
    assert estimate.state.pipe_flow_sm3_s.tolist() == [0.0]


def stations(gauges):
    links = [
        ("V", "valve", "BC"),
        ("R", "regulator", "DE"),
        ("K", "compressor", "CG"),
        ("filter", "resistor", "HI", {"drag_factor": 40.0, "diameter_m": 0.2}),
        ("heater", "resistor", "IJ", {"pressure_loss_pa": 0.7e5}),
        ("X", "valve", "FA"),
    ]
    network = network_of(
        ["AB", "CD", "EF", "GH", "JK", "BL"],
        links,
        entries="A",
        exits="FK",
        nodes={"elevation_m": np.linspace(0, 900, 12)},
    )
    return case(
        network,
        gauges,
        ["inA", "outF", "outK"],
        pressure={"A": 55e5},
        flow={"outF": 8.0, "outK": 25.0},
        outlet_pressure={"R": 20e5, "K": 65e5},
        state={"X": "closed"},
    )


def test_set_points_are_found_through_valves_resistors_and_hills():
    network, scenario, state = stations("AFK")
    estimate = estimated(network, scenario, state)
    assert_recovers(estimate, state)
    assert estimate.state.pipe_flow_sm3_s[network.pipes.index["BL"]] == 0  # a dead end
    assert estimate.state.link_flow_sm3_s[network.links.index["X"]] == 0


def test_a_level_with_no_gauge_is_named_and_the_rest_stands():
    network, scenario, state = stations("AK")
    estimate = estimated(network, scenario, state)
    assert (open_nodes(network, estimate), warned(estimate)) == ("EF", {("undetermined", "EF")})
    assert "no usable gauge" in estimate.state.warnings[0].message
    assert estimate.state.link_flow_sm3_s[network.links.index["R"]] == pytest.approx(8.0, abs=0.01)


def test_a_bypassed_station_joins_its_levels():
    network = network_of(["AB", "CD"], [("R", "regulator", "BC")], entries="A", exits="D")
    network, scenario, state = case(
        network, "A", ["inA", "outD"], pressure={"A": 50e5}, flow={"outD": 20.0}, state={"R": "bypass"}
    )
    assert_recovers(estimated(network, scenario, state), state)


@pytest.mark.parametrize("length_m", [200.0, 20e3])
def test_an_unmetered_exit_is_not_taken_for_zero(length_m):
    network = network_of(["AB", "BC"], entries="A", exits="BC", length_m=[20e3, length_m])
    network, scenario, state = case(
        network, "AB", ["inA"], pressure={"A": 60e5}, flow={"outB": 20.0, "outC": 9.0}
    )
    estimate = estimated(network, scenario, state)
    assert (open_nodes(network, estimate), warned(estimate)) == ("C", {("undetermined", "BC")})
    assert np.isnan(estimate.state.point_flow_sm3_s).tolist() == [False, True, True]
    assert "BC, outB, outC" in estimate.state.warnings[-1].message


def test_a_pressure_known_too_loosely_is_undetermined():
    network, scenario, state = line("A", ["outC", "outE"])
    law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
    value = readings(network, scenario, state)

    def with_meter_sigma(sigma_sm3_s):
        gauges = Gauges.of(tag=[0, 1, 2], value=value, sigma=[0.1e5, 0.2, sigma_sm3_s])
        return open_nodes(network, estimate_state(network, law, scenario.link_state, gauges, 1))

    assert (with_meter_sigma(1.0), with_meter_sigma(13.0)) == ("", "CDE")


def test_parallel_stations_and_valve_loops_leave_only_their_split_open():
    links = [
        ("R1", "regulator", "BC"),
        ("R2", "regulator", "BC"),
        ("V1", "valve", "DE"),
        ("V2", "valve", "DE"),
    ]
    network, scenario, state = case(
        network_of(["AB", "CD"], links, entries="A", exits="E"),
        "AE",
        ["outE"],
        pressure={"A": 50e5},
        flow={"outE": 10.0},
        outlet_pressure={"R1": 20e5, "R2": 20e5},
    )
    found = estimated(network, scenario, state).state
    assert np.isnan(found.link_flow_sm3_s).all()
    np.testing.assert_allclose(found.pipe_flow_sm3_s, 10.0, atol=0.01)
    np.testing.assert_allclose(found.node_pressure_pa, state.node_pressure_pa, atol=20)


def test_a_shut_in_section_on_a_hill_follows_the_barometric_formula():
    network = network_of(["AB", "BC"], nodes={"elevation_m": [0, 500, 0]}, in_service=[True, False])
    network = with_tags(network, "A")
    estimate = estimate_of(network, scenario_of(network, z=0.9), np.array([40e5]))
    expected_pa = 40e5 * np.exp(-9.81 * 500 / (0.9 * 8314 / 16.043 * 288.15))
    np.testing.assert_allclose(estimate.state.node_pressure_pa, [40e5, expected_pa, np.nan], rtol=1e-6)
    assert (estimate.state.pipe_flow_sm3_s.tolist(), estimate.state.warnings) == ([0.0, 0.0], ())


def test_more_flow_than_the_pipes_can_carry_gives_no_pressure():
    network, scenario, _ = line("A", ["outC", "outE"])
    estimate = estimate_of(network, scenario, np.array([60e5, 20.0, 90.0]), version=1)
    assert open_nodes(network, estimate) == "CDE"
    assert "more than the pipes can carry" in estimate.state.warnings[0].message
    assert open_nodes(network, estimate_of(network, scenario, np.array([60e5, 20.0, 90.0]))) == "BCDE"


@pytest.mark.parametrize("error_bar", [1.5, -5.0, -54.0, 200.0])
def test_a_wrong_gauge_is_named_with_its_error_and_left_out(error_bar):
    network, scenario, state = line("ABCDE")
    estimate = estimated(network, scenario, state, wrong={"C.PT": error_bar * BAR})
    assert warned(estimate) == {("suspect_gauge", "C.PT")}
    assert estimate.suspects[0].error == pytest.approx(error_bar * BAR, abs=50)
    words = f"{abs(error_bar):.2f} bar too {'high' if error_bar > 0 else 'low'}"
    assert words in estimate.state.warnings[0].message
    np.testing.assert_allclose(estimate.state.node_pressure_pa, state.node_pressure_pa, atol=50)


@pytest.mark.parametrize("error_sm3_s", [-30.0, -60.0, 25.0, 1e7])
def test_a_wrong_meter_is_named_even_if_it_reads_zero(error_sm3_s):
    network, scenario, state = line("ABCDE")
    estimate = estimated(network, scenario, state, wrong={"outE.FT": error_sm3_s})
    assert warned(estimate) == {("suspect_gauge", "outE.FT")}
    assert estimate.suspects[0].error == pytest.approx(error_sm3_s, abs=0.05)


def test_a_flow_through_a_closed_valve_is_suspect():
    network, scenario, state = stations("AFK")
    network = with_tags(network, "AFK", ["inA", "outF", "outK", "X"])
    assert warned(estimated(network, scenario, state)) == set()
    assert warned(estimated(network, scenario, state, wrong={"X.FT": 2.0})) == {("suspect_gauge", "X.FT")}


@pytest.mark.parametrize(("gap_bar", "still_open"), [(2.0, ""), (12.0, "AB")])
def test_of_two_gauges_that_disagree_neither_is_preferred(gap_bar, still_open):
    network = with_tags(network_of(["AB"]), "AB")
    estimate = estimate_of(network, blank_scenario(network), np.array([50e5, 50e5 + gap_bar * BAR]))
    found = suspects(network, estimate)
    assert (found["A.PT"].rivals, found["B.PT"].rivals) == ((1,), (0,))
    assert [found[tag].error / BAR for tag in ("A.PT", "B.PT")] == pytest.approx(
        [-gap_bar, gap_bar], rel=0.01
    )
    assert "cannot tell whether the fault is here or in B.PT" in estimate.state.warnings[0].message
    assert open_nodes(network, estimate) == still_open
    if not still_open:
        np.testing.assert_allclose(estimate.state.node_pressure_pa, 51e5, atol=0.05e5)
        np.testing.assert_allclose(estimate.sigma.node_pressure_pa, 1e5, rtol=0.05)


def test_an_unchecked_error_shows_in_an_impossible_flow():
    network = with_tags(network_of(["AB"], entries="A", exits="B", length_m=300.0), "AB")
    estimate = estimate_of(network, blank_scenario(network), np.array([60e5, 1e5]))
    assert warned(estimate) == {("impossible_flow", "AB")}
    assert np.isnan(estimate.state.pipe_flow_sm3_s[0])


@pytest.mark.parametrize("seed", range(3))
def test_several_gross_errors_at_once(seed):
    network, scenario, state = gauged_grid(600, 0.25, seed)
    names = np.random.default_rng(seed).choice(network.tags.id[network.tags.quantity == "pressure"], 7, False)
    wrong = dict(zip(names, np.array([2, -3, 5, -8, 50, -45, -45]) * BAR, strict=True))
    wrong[network.points.id[0] + ".FT"] = -state.point_flow_sm3_s[0]
    estimate = estimated(network, scenario, state, seed=seed, wrong=wrong)
    found = suspects(network, estimate)
    assert found.keys() == wrong.keys()
    for name, error in wrong.items():
        assert found[name].error == pytest.approx(error, rel=0.2)
    np.testing.assert_allclose(estimate.state.node_pressure_pa, state.node_pressure_pa, atol=0.25 * BAR)


@pytest.mark.slow
def test_sound_days_raise_nothing_among_ten_thousand_tags():
    network, scenario, state = gauged_grid(5000, 1.0)
    network = with_tags(network, network.nodes.id, [*network.points.id, *network.pipes.id])
    assert len(network.tags) > 10_000
    for seed in range(3):
        assert estimated(network, scenario, state, seed=seed).state.warnings == ()


@pytest.mark.parametrize(
    ("version", "share", "codes"),
    [(1, -0.06, []), (1, 0.16, ["unsteady"]), (2, 0.06, []), (2, 0.16, []), (2, -0.25, [])],
)
def test_moving_line_pack_is_not_blamed_on_a_gauge(version, share, codes):
    # The truth: besides the exits, every node stores gas in proportion to the pipe volume at it.
    network = network_of(["AB", "BC", "CD", "DE"], entries="A", exits="ABCDE", diameter_m=0.6)
    stored = share * 50.0 * np.array([1, 2, 2, 2, 1]) / 8
    flow = dict(zip(network.points.id[1:], stored + np.array([0, 0, 20, 0, 30]), strict=True))
    scenario = scenario_of(network, pressure={"A": 60e5}, flow=flow)
    state = solve_steady(network, scenario)
    real = with_tags(replace(network, points=network.points.take([0, 3, 5])), "ACE", ["inA", "outC", "outE"])
    value = np.array([*state.node_pressure_pa[[0, 2, 4]], state.point_flow_sm3_s[0], 20.0, 30.0])
    estimate = estimate_of(real, scenario, value, version)
    assert ([warning.code for warning in estimate.state.warnings], estimate.suspects) == (codes, ())
    np.testing.assert_allclose(estimate.state.node_pressure_pa, state.node_pressure_pa, atol=0.02 * BAR)


def test_an_island_that_cannot_be_fitted_leaves_the_others_standing():
    network, _, state = gauged_grid(150, 1.0)
    size, apart = len(network.nodes), network_of(["AB"])
    network = replace(
        network,
        nodes=Nodes.of(id=[*network.nodes.id, "A", "B"]),
        pipes=Pipes.of(
            id=[*network.pipes.id, "AB"],
            from_node=[*network.pipes.from_node, size],
            to_node=[*network.pipes.to_node, size + 1],
            length_m=[*network.pipes.length_m, *apart.pipes.length_m],
            diameter_m=[*network.pipes.diameter_m, *apart.pipes.diameter_m],
            zone="all",
        ),
    )
    network = with_tags(network, network.nodes.id[:-1], network.points.id)
    value = np.concatenate(
        [np.random.default_rng(0).uniform(10e5, 90e5, size), [30e5], state.point_flow_sm3_s]
    )
    estimate = estimate_of(network, blank_scenario(network), value)
    assert warned(estimate) == {("no_fit", "N0"), ("undetermined", "P0")}
    np.testing.assert_allclose(estimate.state.node_pressure_pa, [np.nan] * size + [30e5] * 2)


def test_a_hub_of_many_pipes():
    spokes = np.arange(1, 1201)
    network = Network(
        Nodes.of(id=[f"N{node}" for node in range(1201)]),
        Pipes.of(
            id=[f"P{n}" for n in spokes], from_node=0, to_node=spokes, length_m=5e3, diameter_m=0.1, zone="z"
        ),
        METHANE,
        points=Points.of(id=[f"X{n}" for n in range(1201)], node=range(1201), is_entry=np.arange(1201) == 0),
    )
    flow = dict.fromkeys(network.points.id[1:], 1.0)
    network, scenario, state = case(network, ["N0"], network.points.id[1:], pressure={"N0": 50e5}, flow=flow)
    assert_recovers(estimated(network, scenario, state), state)


def metered_at_random(network, random):
    def some(ids, share):
        return ids[random.random(len(ids)) < share].tolist()

    meters = some(network.points.id, 0.9) + some(network.pipes.id, 0.2) + some(network.links.id, 0.2)
    return with_tags(network, [network.nodes.id[0], *some(network.nodes.id, 0.4)], meters)


def solved_at_random(seed):
    network, scenario = random_case(seed)
    try:
        state = solve_steady(network, scenario)
    except NoResultError:
        assume(False)
    link_state = np.where(state.link_state == "bypass", "bypass", scenario.link_state).astype(object)
    return (
        metered_at_random(network, np.random.default_rng(seed)),
        replace(scenario, link_state=link_state),
        state,
    )


@given(st.integers(0, 10_000))
def test_what_is_determined_is_within_its_stated_error(seed):
    network, scenario, state = solved_at_random(seed)
    estimate = estimated(network, scenario, state, seed=seed)
    gap_pa = np.abs(estimate.state.node_pressure_pa - state.node_pressure_pa)
    assert not (gap_pa > 5 * estimate.sigma.node_pressure_pa).any()
    assert not {code for code, _ in warned(estimate)} & {"suspect_gauge", "unsteady", "no_fit"}


@given(st.integers(0, 10_000))
def test_row_order_and_pipe_direction_do_not_matter(seed):
    network, scenario, state = solved_at_random(seed)
    value = readings(network, scenario, state, seed=seed)
    value[0] += 4 * BAR
    random = np.random.default_rng(seed)
    tables = {"node": network.nodes, "pipe": network.pipes, "link": network.links, "point": network.points}
    order = {kind: random.permutation(len(table)) for kind, table in {**tables, "tag": network.tags}.items()}
    new_row = {kind: np.argsort(rows) for kind, rows in order.items()}
    nodes, pipes, links, points = (table.take(order[kind]) for kind, table in tables.items())
    tags, node = network.tags.take(order["tag"]), new_row["node"]
    element = [new_row[kind][row] for kind, row in zip(tags.element_kind, tags.element, strict=True)]
    shuffled = replace(
        network,
        nodes=nodes,
        pipes=replace(pipes, from_node=node[pipes.to_node], to_node=node[pipes.from_node]),
        links=replace(links, from_node=node[links.from_node], to_node=node[links.to_node]),
        points=replace(points, node=node[points.node]),
        tags=replace(tags, element=np.array(element)),
    )
    turned = value[order["tag"]] * np.where(tags.element_kind == "pipe", -1, 1)
    one = estimate_of(network, scenario, value)
    other = estimate_of(shuffled, replace(scenario, link_state=scenario.link_state[order["link"]]), turned)
    assert warned(other) == warned(one)
    np.testing.assert_allclose(
        other.state.node_pressure_pa, one.state.node_pressure_pa[order["node"]], rtol=1e-6
    )
    np.testing.assert_allclose(
        -other.state.pipe_flow_sm3_s, one.state.pipe_flow_sm3_s[order["pipe"]], rtol=1e-4, atol=1e-3
    )


WILD = st.sampled_from([0.0, -1.0, 1e-300, 1e5, 50e5, -50e5, 1e9, 1e300, -1e300, np.inf, np.nan, 3.0, 400.0])


@given(st.integers(0, 10_000), st.data())
def test_no_readings_make_it_raise_or_give_a_negative_pressure(seed, data):
    network, scenario = random_case(seed, size=8)
    network = metered_at_random(network, np.random.default_rng(seed))
    count = len(network.tags)
    value, sigma = (np.array(data.draw(st.lists(WILD, min_size=count, max_size=count))) for _ in range(2))
    temperature_k = np.resize(
        data.draw(st.sampled_from([[288.0], [288.0, np.nan], [90.0]])), len(network.pipes)
    )
    law = PipeLaw.of(network, temperature_k, scenario.gas, scenario.formulas)
    found = estimate_state(
        network,
        law,
        scenario.link_state,
        Gauges.of(
            tag=np.arange(count), value=value, sigma=sigma, rate=value[::-1], rate_sigma=sigma, span_s=3600.0
        ),
    ).state
    assert not (found.node_pressure_pa <= 0).any()
    assert not np.isinf(np.concatenate([found.node_pressure_pa, found.pipe_flow_sm3_s])).any()


def test_with_no_readings_nothing_is_determined():
    network, scenario = meshed_grid(20)
    estimate = estimate_of(network, scenario, np.empty(0))
    assert np.isnan(estimate.state.node_pressure_pa).all()
    assert warned(estimate) == {("undetermined", "P0")}
