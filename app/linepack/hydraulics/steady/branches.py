"""Pipes and resistors, linearised in squared pressures.

Each gives the `excess` of the squared pressure across it over what its flow needs, and a `slope`:
how fast that need grows with the flow. A Newton step changes the flow by excess / slope.
"""

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.topology import Layout
from linepack.model.network import Network
from linepack.model.notice import listing
from linepack.model.scenario import Scenario
from linepack.model.table import Floats
from linepack.physics import stations
from linepack.physics.compressibility import system_z
from linepack.physics.constants import ATMOSPHERE_PA, PA_PER_BAR, STANDARD_TEMPERATURE_K
from linepack.physics.gas import density
from linepack.physics.pipe import area
from linepack.physics.pipelaw import PipeLaw

_TYPICAL_VELOCITY_M_S = 2.0
_TYPICAL_FRICTION = 0.013


def typical_flow(diameter_m: Floats, pressure_pa: float) -> Floats:
    """Sm³/s of the right size for a bore, to linearise about before any flow is known."""
    return area(diameter_m) * (_TYPICAL_VELOCITY_M_S * pressure_pa / ATMOSPHERE_PA)


def mean_temperature(scenario: Scenario) -> float:
    known_k = scenario.pipe_temperature_k[~np.isnan(scenario.pipe_temperature_k)]
    return float(known_k.mean()) if known_k.size else STANDARD_TEMPERATURE_K


class PipeBranches:
    def __init__(self, network: Network, scenario: Scenario, layout: Layout, level_pa: float) -> None:
        law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
        self.law = law if len(layout.pipes) == len(network.pipes) else law.take(layout.pipes)
        pipes = self.law.pipes
        self.ids = pipes.id
        self.start, self.end = layout.junction[pipes.from_node], layout.junction[pipes.to_node]
        self.typical_sm3_s = typical_flow(pipes.diameter_m, level_pa)
        usual = scenario.formulas.friction_factor or _TYPICAL_FRICTION
        self._typical_friction = np.where(np.isnan(pipes.friction_factor), usual, pipes.friction_factor)

    def linearise(
        self, squared: Floats, pressure_pa: Floats, flow: Floats, cold: bool
    ) -> tuple[Floats, Floats]:
        a, b, c = self.law.coefficients(pressure_pa[self.start], pressure_pa[self.end])
        if not c.min(initial=1.0) > 0:
            names = self.ids[~(c > 0)]
            raise NoResultError(
                f"The formula for Z gives no valid value in {listing(names)}, at up to "
                f"{pressure_pa.max() / PA_PER_BAR:.0f} bara. Check the pressures, temperature and gas.",
                names,
            )
        drive = a * squared[self.start] - b * squared[self.end]
        steepness = c * self._typical_friction
        if cold:
            return drive, steepness * self.typical_sm3_s
        loss, derivative = self.law.loss(flow)
        need, tangent = c * loss, c * derivative
        # The chord to the flow that the pressures imply. It becomes the tangent at the solution,
        # and on the way neither overshoots from a flow near zero nor crawls back from a large one.
        chord = tangent + np.sqrt(steepness) * (np.sqrt(np.abs(drive)) - np.sqrt(np.abs(need)))
        return drive - need, np.maximum(chord, 0.4 * tangent)


class ResistorBranches:
    """A fixed loss if the register gives one, else a drag factor."""

    def __init__(self, network: Network, scenario: Scenario, layout: Layout, level_pa: float) -> None:
        links = network.links.take(layout.resistors)
        self.ids = links.id
        self.start, self.end = layout.junction[links.from_node], layout.junction[links.to_node]
        self._loss_pa = np.nan_to_num(links.pressure_loss_pa)
        self._drag_factor = np.where(self._loss_pa > 0, 0.0, links.drag_factor)
        self._diameter_m = np.where(self._loss_pa > 0, 1.0, links.diameter_m)
        self._typical_sm3_s = typical_flow(self._diameter_m, level_pa)
        self._scenario = scenario
        self._temperature_k = np.full(len(links), mean_temperature(scenario))
        self._side = np.zeros(len(links))

    def linearise(
        self, squared: Floats, pressure_pa: Floats, flow: Floats, cold: bool
    ) -> tuple[Floats, Floats]:
        start_pa, end_pa = pressure_pa[self.start], pressure_pa[self.end]
        drive, sum_pa = squared[self.start] - squared[self.end], start_pa + end_pa
        steepness = sum_pa * self._drag(np.maximum(start_pa, end_pa))
        if cold:
            return drive, steepness * self._typical_sm3_s + sum_pa * self._loss_pa / self._typical_sm3_s
        # A fixed loss is flat on both sides of a steep ramp, which a step would jump for ever:
        # a flow that turns round stops on the ramp first.
        flow[(np.sign(flow) * self._side < 0) & (self._loss_pa > 0)] = 0.0
        on_ramp = np.abs(flow) < stations.FULL_LOSS_FROM_SM3_S
        self._side = np.where(on_ramp, 0.0, np.sign(flow))
        need = steepness * flow * np.abs(flow) + sum_pa * stations.fixed_loss(self._loss_pa, flow)
        ramp = on_ramp * sum_pa * self._loss_pa / stations.FULL_LOSS_FROM_SM3_S
        return drive - need, steepness * np.abs(flow) + np.sqrt(steepness * np.abs(drive)) + ramp

    def _drag(self, inlet_pa: Floats) -> Floats:
        gas = self._scenario.gas
        z = system_z(inlet_pa, self._temperature_k, gas, self._scenario.formulas)
        inlet_density = density(inlet_pa, self._temperature_k, z, gas)
        return stations.drag_coefficient(self._drag_factor, self._diameter_m, inlet_density, gas)
