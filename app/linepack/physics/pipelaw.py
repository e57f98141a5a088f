"""The pipe formulas bound to a set of pipes, a gas and temperatures.

The record and every study go through this class, so they cannot disagree.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from linepack.errors import InputError
from linepack.model.gas import Formulas, Gas
from linepack.model.network import Network, Pipes
from linepack.model.notice import listing
from linepack.model.table import Flags, Floats, Ints
from linepack.physics import friction, pipe
from linepack.physics.compressibility import Z_FORMULAS, system_z
from linepack.physics.gas import density, standard_density
from linepack.physics.profile import integrated_line_pack

_MAX_STEPS = 60
_TOLERANCE = 1e-13
_STEP_PA = 100.0
_LEAST_RE = 1e-9  # keeps 64/Re finite at rest, where λ Q² is zero all the same


@dataclass(frozen=True, eq=False)
class PipeLaw:
    """Every argument and result has one value for each pipe. NaN in gives NaN out.

    With the weight of the gas, Art. 42 becomes

        p1² exp(-s) - p2² exp(s) = K Z sinh(s)/s × λ Q |Q| / E²

    which is the Order's formula for a level pipe (s = 0), and the barometric one with no flow.
    """

    pipes: Pipes
    rise_m: Floats
    temperature_k: Floats
    gas: Gas
    formulas: Formulas = field(default_factory=Formulas)

    @classmethod
    def of(cls, network: Network, temperature_k: Floats, gas: Gas, formulas: Formulas) -> Self:
        return cls(network.pipes, network.pipe_rise_m, temperature_k, gas, formulas)

    def take(self, rows: Ints | Flags) -> Self:
        return replace(
            self,
            pipes=self.pipes.take(rows),
            rise_m=self.rise_m[rows],
            temperature_k=self.temperature_k[rows],
        )

    @cached_property
    def volume_m3(self) -> Floats:
        return pipe.area(self.pipes.diameter_m) * self.pipes.length_m

    @cached_property
    def _resistance(self) -> Floats:
        pipes = self.pipes
        level = pipe.resistance(pipes.length_m, pipes.diameter_m, self.temperature_k, self.gas)
        return level / pipes.efficiency**2

    @cached_property
    def _re_per_flow(self) -> Floats:
        return friction.reynolds(1.0, self.pipes.diameter_m, standard_density(self.gas))

    @cached_property
    def _is_level(self) -> bool:
        return not self.rise_m.any()

    @cached_property
    def _relative_roughness(self) -> Floats:
        return self.pipes.roughness_m / self.pipes.diameter_m

    @cached_property
    def _fixed_friction(self) -> Floats:
        own = self.pipes.friction_factor
        if self.formulas.friction_method != "fixed" or not np.isnan(own).any():
            return own
        if self.formulas.friction_factor is None:
            raise InputError(
                f"The friction method is fixed, but {listing(self.pipes.id[np.isnan(own)])} have no "
                "friction factor. Set LINEPACK_FRICTION_FACTOR (in a study, --friction-factor), "
                "or give each pipe a friction_factor."
            )
        return np.where(np.isnan(own), self.formulas.friction_factor, own)

    @cached_property
    def _are_all_free(self) -> bool:
        return bool(np.isnan(self._fixed_friction).all())

    @cached_property
    def _least_flow_sm3_s(self) -> Floats:
        return _LEAST_RE / self._re_per_flow

    @cached_property
    def _own_z_methods(self) -> dict[str, Ints]:
        if self.formulas.fixed_z is not None:
            return {}
        names = set(self.pipes.z_method.tolist()) - {"", self.formulas.z_method}
        return {name: np.flatnonzero(self.pipes.z_method == name) for name in sorted(names)}

    def z(self, pressure_pa: Floats) -> Floats:
        """Z at each pipe's temperature, by the pipe's own method or else the system's."""
        z = system_z(pressure_pa, self.temperature_k, self.gas, self.formulas)
        for name, rows in self._own_z_methods.items():
            z[rows] = Z_FORMULAS[name](pressure_pa[rows], self.temperature_k[rows], self.gas)
        return z

    def line_pack(self, inlet_pa: Floats, outlet_pa: Floats) -> Floats:
        """Sm³ in each pipe: at its mean pressure (Art. 36, 37), or by the integral (Art. 33)."""
        inlet_pa = np.where((inlet_pa < 0) | (outlet_pa < 0), np.nan, inlet_pa)
        if self.formulas.line_pack_method == "art33":
            return integrated_line_pack(
                self.volume_m3, inlet_pa, outlet_pa, self.rise_m, self.temperature_k, self.gas, self.z
            )
        mean_pa = pipe.mean_pressure(inlet_pa, outlet_pa)
        return pipe.line_pack(self.volume_m3, mean_pa, self.temperature_k, self.z(mean_pa), self.gas)

    def line_pack_slopes(self, inlet_pa: Floats, outlet_pa: Floats) -> Floats:
        """Sm³ for each Pa at the `from_node` end, and in a second row at the other. Zero where not known."""
        moved = [
            self.line_pack(inlet_pa + _STEP_PA, outlet_pa),
            self.line_pack(inlet_pa, outlet_pa + _STEP_PA),
        ]
        return np.nan_to_num(np.stack(moved) - self.line_pack(inlet_pa, outlet_pa)) / _STEP_PA

    def friction(self, flow_sm3_s: Floats) -> tuple[Floats, Floats]:
        """λ and d ln λ / d ln Q (Art. 44, 45)."""
        re = np.maximum(np.abs(flow_sm3_s) * self._re_per_flow, _LEAST_RE)
        turbulent = friction.TURBULENT_FORMULAS.get(self.formulas.friction_method, friction.hofer)
        factor, slope = friction.friction_factor(re, self._relative_roughness, turbulent)
        if self._are_all_free:
            return factor, slope
        free = np.isnan(self._fixed_friction)
        return np.where(free, factor, self._fixed_friction), np.where(free, slope, 0.0)

    def loss(self, flow_sm3_s: Floats) -> tuple[Floats, Floats]:
        """λ Q |Q| and its derivative by Q. The derivative is all but zero at rest under a fixed λ."""
        factor, slope = self.friction(flow_sm3_s)
        secant = factor * np.maximum(np.abs(flow_sm3_s), self._least_flow_sm3_s)
        return secant * flow_sm3_s, secant * (2 + slope)

    def coefficients(self, inlet_pa: Floats, outlet_pa: Floats) -> tuple[Floats, Floats, Floats]:
        """(a, b, c) in a p1² - b p2² = c λ Q |Q|, with Z at the mean pressure."""
        z = self.z(pipe.mean_pressure(inlet_pa, outlet_pa))
        if self._is_level:
            return np.ones(z.shape), np.ones(z.shape), self._resistance * z
        s = pipe.head_exponent(self.rise_m, self.temperature_k, z, self.gas)
        stretch = np.divide(np.sinh(s), s, out=np.ones_like(s), where=s != 0)
        return np.exp(-s), np.exp(s), self._resistance * z * stretch

    def flow(self, inlet_pa: Floats, outlet_pa: Floats) -> Floats:
        """Sm³/s between two pressures (Art. 42, less the static head)."""
        a, b, c = self.coefficients(inlet_pa, outlet_pa)
        signed = (a * inlet_pa**2 - b * outlet_pa**2) / c
        loss = np.abs(signed)
        laminar = loss * self._re_per_flow / friction.LAMINAR_CONSTANT
        free = np.isnan(self._fixed_friction)
        laminar_limit = friction.LAMINAR_BELOW / self._re_per_flow
        direct = (free & (laminar <= laminar_limit)) | (loss == 0)
        # Newton's method in logarithms, kept out of the laminar range, where the slope jumps.
        floor = np.where(free, laminar_limit, 0.0)
        target = np.where(direct, 1.0, loss)
        flow = np.maximum(np.sqrt(target / 0.012), floor)
        for _ in range(_MAX_STEPS):
            factor, slope = self.friction(flow)
            step = (target / (factor * flow**2)) ** (1 / (2 + slope))
            flow = np.maximum(flow * step, floor)
            unsettled = (np.abs(step - 1) > _TOLERANCE) & ~direct
            if not unsettled.any():
                break
        return np.where(unsettled, np.nan, np.sign(signed) * np.where(direct, laminar, flow))

    def is_subsonic(self, pressure_pa: Floats, flow_sm3_s: Floats) -> Flags:
        """Whether the gas at this pressure is slower than sound, v² < p/ρ. False where either is NaN."""
        mass_flux = standard_density(self.gas) * flow_sm3_s / pipe.area(self.pipes.diameter_m)
        density_kg_m3 = density(pressure_pa, self.temperature_k, self.z(pressure_pa), self.gas)
        return mass_flux**2 < pressure_pa * density_kg_m3

    def outlet_pressure(self, inlet_pa: Floats, flow_sm3_s: Floats) -> Floats:
        """Pa at `to_node` (Art. 42). NaN where no pressure lets the pipe carry the flow."""
        loss, _ = self.loss(flow_sm3_s)
        outlet_pa = inlet_pa
        for _ in range(_MAX_STEPS):
            a, b, c = self.coefficients(inlet_pa, outlet_pa)
            squared = (a * inlet_pa**2 - c * loss) / b
            outlet_pa, before_pa = np.sqrt(np.maximum(squared, 0.0)), outlet_pa
            unsettled = np.abs(outlet_pa - before_pa) > 10 * _TOLERANCE * np.maximum(inlet_pa, outlet_pa)
            if not unsettled.any():
                break
        return np.where((squared > 0) & ~unsettled, outlet_pa, np.nan)

    def inlet_pressure(self, outlet_pa: Floats, flow_sm3_s: Floats) -> Floats:
        """Pa at `from_node` (Art. 42): the same pipe, seen from its other end."""
        return replace(self, rise_m=-self.rise_m).outlet_pressure(outlet_pa, -flow_sm3_s)
