"""Regulators and compressors: one-way links that set their outlet pressure.

At any moment a station is shut, holds a set point, or follows its inlet: a wide-open regulator,
a compressor at a ratio, or one whose inlet is already above its set point.
"""

import numpy as np

from linepack.hydraulics.topology import Layout
from linepack.model.network import Network
from linepack.model.scenario import Scenario
from linepack.model.table import Floats, Ints, Texts
from linepack.physics.constants import ATMOSPHERE_PA
from linepack.physics.stations import wide_open_pressure

SHUT, HOLDING, FOLLOWING = 0, 1, 2
_HYSTERESIS = 1e-9  # of a squared pressure; a station right on a threshold keeps its mode


class Stations:
    def __init__(self, network: Network, scenario: Scenario, layout: Layout) -> None:
        links, rows = network.links, layout.stations
        self.ids = links.id[rows]
        self.start, self.end = layout.junction[links.from_node[rows]], layout.junction[links.to_node[rows]]
        self.is_regulator = links.kind[rows] == "regulator"
        self.set_squared = scenario.link_outlet_pressure_pa[rows] ** 2
        self._has_set_point = ~np.isnan(self.set_squared)
        self._has_ratio = ~np.isnan(scenario.link_ratio[rows]) & ~self._has_set_point
        self._ratio_squared = np.where(self._has_ratio, scenario.link_ratio[rows] ** 2, 1.0)
        self._min_drop = np.where(self.is_regulator & ~self._has_ratio, links.min_drop[rows], 0.0)
        self.mode: Ints = np.where(self._has_set_point, HOLDING, FOLLOWING)

    def __len__(self) -> int:
        return len(self.ids)

    def resume(self, states: Texts) -> None:
        """Take up the modes of an earlier solution."""
        self.mode[states == "wide_open"] = FOLLOWING
        self.mode[states == "shut"] = SHUT

    def states(self) -> Texts:
        mode = np.where(self._has_ratio & (self.mode == FOLLOWING), HOLDING, self.mode)
        return np.array(["shut", "holding", "wide_open"], object)[mode]

    def linearise(self, squared: Floats) -> tuple[Floats, Floats]:
        """How far each squared outlet pressure is under its aim, and the aim's gain on the inlet's."""
        followed, gain = self._followed(squared[self.start])
        aim = np.where(self.mode == HOLDING, self.set_squared, followed)
        return np.where(self.mode == SHUT, 0.0, aim - squared[self.end]), gain

    def wanted_modes(self, squared: Floats, flow: Floats, least_flow: float) -> Ints:
        followed, _ = self._followed(squared[self.start])
        room = np.where(self.is_regulator, 1.0, -1.0) * (followed / self.set_squared - 1)
        holds = room > np.where(self.mode == HOLDING, -_HYSTERESIS, _HYSTERESIS)
        aim, outlet = np.where(holds, self.set_squared, followed), squared[self.end]
        passes = np.where(self.mode == SHUT, aim - outlet > _HYSTERESIS * np.abs(outlet), flow > -least_flow)
        return np.where(passes, np.where(holds, HOLDING, FOLLOWING), SHUT)

    def _followed(self, inlet_squared: Floats) -> tuple[Floats, Floats]:
        inlet_pa = np.sqrt(np.maximum(inlet_squared, ATMOSPHERE_PA**2))
        share = wide_open_pressure(inlet_pa, self._min_drop) / inlet_pa
        gain = np.where(inlet_pa > ATMOSPHERE_PA, share * (1 - self._min_drop), 1.0)
        return self._ratio_squared * share**2 * inlet_squared, self._ratio_squared * gain
