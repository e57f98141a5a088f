"""Mass, momentum and energy of a real gas in one pipe, as ordinary differential equations on a grid.

With G = ρ v the mass flux, h the enthalpy and θ the slope:

    ∂ρ/∂t + ∂G/∂x = 0
    ∂G/∂t + ∂(G v + p)/∂x = -ρ g sin θ - λ G |v| / (2 D)
    ρ ∂(h + v²/2)/∂t + G ∂(h + v²/2)/∂x - ∂p/∂t = -G g sin θ + 4 U (T_ground - T) / D
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linepack.hydraulics.single_pipe.feed import Feed
from linepack.hydraulics.single_pipe.grids import Grid
from linepack.model.table import Floats
from linepack.physics import thermal
from linepack.physics.constants import GRAVITY_M_S2
from linepack.physics.gas import density, standard_density
from linepack.physics.pipe import area
from linepack.physics.pipelaw import PipeLaw

ENDS = [0, -1]
OUTWARD = np.array([-1.0, 1.0])

_NUDGE = 1e-4  # relative step for the slopes of Z
_DAMPING = 1 / 12  # turns central differences into upwind ones of third order
_RINGING_CROSSINGS = 10  # of the pipe by sound; waves are left alone for so long after a change
_FADING = 0.1  # the viscosity that then fades them, over the speed of sound times the length
_LEAST_PRESSURE_PA, _LEAST_TEMPERATURE_K = 100.0, 50.0  # keep the integrator's trial states computable


@dataclass(frozen=True, eq=False)
class Ends:
    """What holds at the pipe's `from_node` and `to_node`: a pressure, or else a flow."""

    pressure_pa: Floats  # NaN where the flow is given
    outflow_kg_s: Floats
    feed: Feed  # at the `from_node`; gas that enters at the other end is as warm as the ground


@dataclass(frozen=True, eq=False)
class GasState:
    pressure_pa: Floats
    flux_kg_m2_s: Floats
    temperature_k: Floats
    density_kg_m3: Floats
    compressibility_per_pa: Floats
    expansivity_per_k: Floats
    sound_m_s: Floats
    heat_capacity_j_kg_k: Floats


@dataclass(frozen=True, eq=False)
class PipeEquations:
    """The unknowns are p, G and T at each point, then the mass that has come in, net, in kg."""

    grid: Grid
    law: PipeLaw  # the pipe, once for each point, at the temperature of the ground
    ends: Ends
    heat_transfer_w_m2_k: float

    @cached_property
    def area_m2(self) -> float:
        return float(area(self.law.pipes.diameter_m)[0])

    def is_physical(self, unknowns: Floats) -> bool:
        pressure_pa, _, temperature_k = unknowns[:-1].reshape(3, -1)
        return bool(pressure_pa.min() > _LEAST_PRESSURE_PA and temperature_k.min() > _LEAST_TEMPERATURE_K)

    def gas_state(self, unknowns: Floats) -> GasState:
        pressure_pa, flux, temperature_k = unknowns[:-1].reshape(3, -1)
        pressure_pa = np.maximum(pressure_pa, _LEAST_PRESSURE_PA)
        temperature_k = np.maximum(temperature_k, _LEAST_TEMPERATURE_K)
        law = replace(self.law, temperature_k=temperature_k)
        z = law.z(pressure_pa)
        pressed_z = law.z(pressure_pa * (1 + _NUDGE))
        warmed_z = replace(law, temperature_k=temperature_k * (1 + _NUDGE)).z(pressure_pa)
        compressibility = (1 - (pressed_z / z - 1) / _NUDGE) / pressure_pa
        expansivity = (1 + (warmed_z / z - 1) / _NUDGE) / temperature_k
        rho = density(pressure_pa, temperature_k, z, law.gas)
        sound = thermal.speed_of_sound(pressure_pa, rho, law.gas.isentropic_exponent)
        heat_capacity = thermal.heat_capacity(temperature_k, rho, expansivity, compressibility, sound)
        return GasState(
            pressure_pa, flux, temperature_k, rho, compressibility, expansivity, sound, heat_capacity
        )

    def at_ends(self, gas: GasState) -> tuple[Floats, Floats, Floats]:
        """The pressure and the outward flux on the two end faces, and the pressure at which they choke.

        The wave that leaves the pipe carries p + c G to the face; the boundary condition gives the rest.
        Gas leaves no faster than sound, however low the pressure outside.
        """
        sound = gas.sound_m_s[ENDS]
        arriving_pa = gas.pressure_pa[ENDS] + sound * OUTWARD * gas.flux_kg_m2_s[ENDS]
        choke_pa = arriving_pa / (1 + self.law.gas.isentropic_exponent)
        by_flow = np.isnan(self.ends.pressure_pa)
        given_flux = self.ends.outflow_kg_s / self.area_m2
        face_pa = np.where(
            by_flow, arriving_pa - sound * given_flux, np.fmax(self.ends.pressure_pa, choke_pa)
        )
        return face_pa, np.where(by_flow, given_flux, (arriving_pa - face_pa) / sound), choke_pa

    def rates(self, since_change_s: float, unknowns: Floats) -> Floats:
        gas, law, grid = self.gas_state(unknowns), self.law, self.grid
        p, flux, temperature_k, rho = gas.pressure_pa, gas.flux_kg_m2_s, gas.temperature_k, gas.density_kg_m3
        velocity, heat_capacity = flux / rho, gas.heat_capacity_j_kg_k
        diameter_m, end_weight_m = law.pipes.diameter_m, grid.weight_m[ENDS]
        gravity = GRAVITY_M_S2 * law.rise_m / law.pipes.length_m
        face_pa, face_flux, _ = self.at_ends(gas)

        # Friction makes p² nearly straight where p is steep, so p² is what is differentiated.
        pressure_slope = grid.derivative @ p**2 / (2 * p)

        density_rate = -grid.derivative @ flux - self._smoothing(p**2, 1 / (2 * p * gas.sound_m_s))
        density_rate[ENDS] -= (face_flux - OUTWARD * flux[ENDS]) / end_weight_m

        sm3_per_flux = self.area_m2 / standard_density(law.gas)
        friction = law.loss(flux * sm3_per_flux)[0] / (
            2 * diameter_m * rho * (sm3_per_flux * law.pipes.efficiency) ** 2
        )
        flux_rate = -grid.derivative @ (flux * velocity) - pressure_slope - rho * gravity - friction
        flux_rate -= self._smoothing(flux, gas.sound_m_s) + self._fading(since_change_s, gas)
        flux_rate[ENDS] -= OUTWARD * (face_pa - p[ENDS]) / end_weight_m

        # dh = c_p dT + (1 - T β) dp/ρ, whose second term is the Joule-Thomson effect.
        t_beta = temperature_k * gas.expansivity_per_k
        heating = (
            4 * self.heat_transfer_w_m2_k * (law.temperature_k - temperature_k) / diameter_m
            - flux
            * (
                heat_capacity * (grid.derivative @ temperature_k)
                + grid.derivative @ velocity**2 / 2
                + gravity
            )
            - velocity * ((1 - t_beta) * pressure_slope + flux_rate - velocity * density_rate)
            - heat_capacity * self._smoothing(temperature_k, np.abs(flux))
        )
        entering = np.maximum(-face_flux, 0) / end_weight_m
        entering_k = law.temperature_k[ENDS]
        _, entering_k[0] = self.ends.feed.temperatures(face_pa[0], entering_k[0], law.gas)
        heating[ENDS] += entering * heat_capacity[ENDS] * (entering_k - temperature_k[ENDS])

        pressure_rate = gas.sound_m_s**2 * (density_rate + gas.expansivity_per_k * heating / heat_capacity)
        temperature_rate = (heating + t_beta * pressure_rate) / (rho * heat_capacity)
        return np.concatenate([pressure_rate, flux_rate, temperature_rate, [-self.area_m2 * face_flux.sum()]])

    def _fading(self, since_change_s: float, gas: GasState) -> Floats | float:
        """A viscosity that sets in late. Under steady-flow friction alone, a shut-in pipe rings for ever.

        It is zero in steady flow, and where the whole pipe fills or drains evenly.
        """
        grid, flux, length_m = self.grid, gas.flux_kg_m2_s, self.grid.position_m[-1]
        sound = float(gas.sound_m_s.mean())
        lateness = min(since_change_s * sound / (_RINGING_CROSSINGS * length_m) - 1, 1.0)
        if lateness <= 0:
            return 0.0
        unevenness = grid.derivative @ flux - (flux[-1] - flux[0]) / length_m
        stress = _FADING * sound * length_m * lateness * unevenness
        return np.asarray((grid.weight_m * stress) @ grid.derivative / grid.weight_m)

    def _smoothing(self, values: Floats, speed: Floats) -> Floats:
        """A flux that damps ripples from point to point. It sums to zero, and is zero in collocation."""
        ripple = self.grid.ripple
        ripples = speed[1 : 1 + len(ripple)] * (ripple @ values)
        return np.asarray(_DAMPING * (ripples @ ripple) / self.grid.weight_m)
