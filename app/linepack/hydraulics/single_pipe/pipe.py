"""The detailed pipe under one scenario: its start, its steps, and its unknowns in the register's terms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.integrate import Radau

from linepack.errors import NoResultError
from linepack.hydraulics.single_pipe import grids
from linepack.hydraulics.single_pipe.equations import Ends, PipeEquations
from linepack.hydraulics.single_pipe.feed import Feed, FeedDuty, feed_duty
from linepack.hydraulics.single_pipe.jacobian import Jacobian
from linepack.hydraulics.steady import flows
from linepack.hydraulics.topology import node_inflow, totals
from linepack.hydraulics.transient.result import Breach, Instant, Transient
from linepack.model.network import Network
from linepack.model.scenario import NetworkState, Scenario
from linepack.model.table import Floats, Table, column
from linepack.physics.constants import ATMOSPHERE_PA
from linepack.physics.gas import standard_density
from linepack.physics.pipelaw import PipeLaw

DetailedMethod = Literal["lines", "collocation"]

_TOLERANCE = 1e-6
_HIGHEST_PA = 200e5  # or half as much again as the highest pressure given
_TYPICAL_SOUND_M_S = 400.0


@dataclass(frozen=True)
class Detail:
    method: DetailedMethod
    points: int | None = None
    step_s: float | None = None  # of the series; the integrator chooses its own steps
    heat_transfer_w_m2_k: float = 0.0  # to ground at the scenario's temperature, over the inner wall
    feed: Feed = field(default_factory=Feed)


@dataclass(frozen=True, eq=False)
class Profile(Table):
    position_m: Floats = column(float)  # from the pipe's `from_node`
    pressure_pa: Floats = column(float)
    temperature_k: Floats = column(float)
    density_kg_m3: Floats = column(float)
    velocity_m_s: Floats = column(float)
    mass_flow_kg_s: Floats = column(float)


@dataclass(frozen=True, eq=False)
class DetailedPipe:
    run: Transient
    profile: Profile  # at the end, as are the rest
    mean_temperature_k: float
    sound_m_s: float  # at the `from_node`
    duty: FeedDuty


class Pipe:
    def __init__(self, network: Network, scenario: Scenario, grid: grids.Grid, detail: Detail) -> None:
        self._network, self._scenario, self._detail, self._grid = network, scenario, detail, grid
        self._nodes = np.array([network.pipes.from_node[0], network.pipes.to_node[0]])
        self._kg_per_sm3 = standard_density(scenario.gas)
        self._inflow_sm3_s = node_inflow(network, scenario.point_flow_sm3_s)
        law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
        self._law = law.take(np.zeros(len(grid.position_m), np.int64))
        given_pa = scenario.node_pressure_pa[self._nodes]
        self._ends = Ends(given_pa, -self._inflow_sm3_s[self._nodes] * self._kg_per_sm3, detail.feed)
        self._equations = PipeEquations(grid, self._law, self._ends, detail.heat_transfer_w_m2_k)
        self._lowest_pa = float(np.fmin.reduce(given_pa, initial=ATMOSPHERE_PA)) * (1 - 1e-6)
        self._highest_pa = float(np.fmax.reduce(1.5 * given_pa, initial=_HIGHEST_PA))

    def at_rest(self, start: NetworkState) -> Floats:
        """Art. 42 over the stretch from the inlet to each point."""
        law, position_m = self._law, self._grid.position_m
        stretches = replace(
            law,
            pipes=replace(law.pipes, length_m=position_m),
            rise_m=law.rise_m * position_m / position_m[-1],
        )
        flow_sm3_s = np.full(len(position_m), start.pipe_flow_sm3_s[0])
        pressure_pa = stretches.outlet_pressure(
            np.full(len(position_m), start.node_pressure_pa[self._nodes[0]]), flow_sm3_s
        )
        if np.isnan(pressure_pa).any():
            raise NoResultError(
                "The pipe has no starting pressure. Fix the pressure at one of its ends.", law.pipes.id[:1]
            )
        return np.concatenate(
            [pressure_pa, flow_sm3_s * self._kg_per_sm3 / self._equations.area_m2, law.temperature_k, [0.0]]
        )

    def steps(
        self, unknowns: Floats, start_s: float, end_s: float, spend: Callable[[float], None]
    ) -> Iterator[Radau]:
        """The integrator after each of its steps. Radau's stays stable on waves that nothing damps.

        `spend` is called with the time at each evaluation of the equations.
        """
        pressure_pa, _, temperature_k = unknowns[:-1].reshape(3, -1)
        level_pa = np.full_like(pressure_pa, pressure_pa.max())
        scale = np.concatenate(
            [level_pa, level_pa / _TYPICAL_SOUND_M_S, temperature_k, [self._mass_kg(unknowns)]]
        )

        def rates(time_s: float, values: Floats) -> Floats:
            spend(time_s)
            return self._equations.rates(time_s - start_s, values)

        with np.errstate(all="ignore"):
            solver = Radau(
                rates,
                start_s,
                unknowns,
                end_s,
                rtol=_TOLERANCE,
                atol=_TOLERANCE * scale,
                jac=Jacobian(rates, self._grid.coupling, scale),
            )
        while solver.status == "running":
            try:
                with np.errstate(all="ignore"):
                    failed = solver.step() is not None or not self._equations.is_physical(solver.y)
            except (ValueError, RuntimeError):  # a Jacobian that is not finite, or is singular
                failed = True
            if failed:
                remedy = (
                    "Use the method lines."
                    if self._detail.method == "collocation"
                    else "Make the change in smaller steps, or choose another formula for Z."
                )
                raise NoResultError(
                    f"At {solver.t:.4g} s the change is too sharp for {len(pressure_pa)} points, "
                    f"or the gas leaves the range of the formula for Z. {remedy}",
                    self._law.pipes.id[:1],
                )
            yield solver

    def room(self, unknowns: Floats) -> Floats:
        """Pa by which each end could still fall while it delivers its flow; then by which each could rise."""
        face_pa, _, choke_pa = self._equations.at_ends(self._equations.gas_state(unknowns))
        is_drawn_on = np.isnan(self._ends.pressure_pa) & (self._ends.outflow_kg_s > 0)
        above_pa = np.where(is_drawn_on, face_pa - np.maximum(choke_pa, self._lowest_pa), self._highest_pa)
        return np.concatenate([above_pa, self._highest_pa - face_pa])

    def breach(self, time_s: float, unknowns: Floats) -> Breach | None:
        room_pa = self.room(unknowns)
        if room_pa.min() >= 0:
            return None
        rising, end = divmod(int(room_pa.argmin()), 2)
        if rising:
            return Breach(time_s, int(self._nodes[end]), "overpressure", self._highest_pa)
        return Breach(time_s, int(self._nodes[end]), "collapse")

    def is_choked(self, unknowns: Floats) -> bool:
        return bool(
            (self._equations.at_ends(self._equations.gas_state(unknowns))[2] > self._ends.pressure_pa).any()
        )

    def _mass_kg(self, unknowns: Floats) -> float:
        return (
            float(self._equations.gas_state(unknowns).density_kg_m3 @ self._grid.weight_m)
            * self._equations.area_m2
        )

    def instant(self, time_s: float, unknowns: Floats) -> Instant:
        network, scenario, gas = self._network, self._scenario, self._equations.gas_state(unknowns)
        face_pa, face_flux, _ = self._equations.at_ends(gas)
        sm3_per_flux, weight_m = self._equations.area_m2 / self._kg_per_sm3, self._grid.weight_m
        pressure_pa = np.full(len(network.nodes), np.nan)
        pressure_pa[self._nodes] = face_pa
        supply = -totals(self._nodes, face_flux * sm3_per_flux, len(network.nodes)) - self._inflow_sm3_s
        point_flow, unassigned = flows.balancing_flows(
            network, scenario, np.where(np.isnan(scenario.node_pressure_pa), 0.0, supply)
        )
        point_flow[np.isnan(pressure_pa[network.points.node])] = np.nan
        pipe_flow = np.array([gas.flux_kg_m2_s @ weight_m / weight_m.sum() * sm3_per_flux])
        state = NetworkState(pressure_pa, pipe_flow, np.empty(0), point_flow, scenario.link_state)
        line_pack_sm3 = np.array([gas.density_kg_m3 @ weight_m * sm3_per_flux])
        return Instant(time_s, state, line_pack_sm3, float(unknowns[-1]) / self._kg_per_sm3, unassigned)

    def described(self, run: Transient, unknowns: Floats) -> DetailedPipe:
        equations, gas, weight_m = self._equations, self._equations.gas_state(unknowns), self._grid.weight_m
        face_pa, face_flux, _ = equations.at_ends(gas)
        profile = Profile.of(
            position_m=self._grid.position_m,
            pressure_pa=gas.pressure_pa,
            temperature_k=gas.temperature_k,
            density_kg_m3=gas.density_kg_m3,
            velocity_m_s=gas.flux_kg_m2_s / gas.density_kg_m3,
            mass_flow_kg_s=gas.flux_kg_m2_s * equations.area_m2,
        )
        fed_kg_s = max(-float(face_flux[0]) * equations.area_m2, 0.0)
        ambient_k, heat_capacity = float(self._law.temperature_k[0]), float(gas.heat_capacity_j_kg_k[0])
        duty = feed_duty(
            self._detail.feed, float(face_pa[0]), ambient_k, self._law.gas, fed_kg_s, heat_capacity
        )
        return DetailedPipe(
            run, profile, float(gas.temperature_k @ weight_m / weight_m.sum()), float(gas.sound_m_s[0]), duty
        )
