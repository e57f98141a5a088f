"""Pipes cut into cells, with the gas held at the cells' ends and a flow through each.

Each pipe's Art. 42 is shared out among its cells so that they add up to it exactly, and its
storage is scaled so that in steady flow it holds exactly the record's line pack. So at rest the
model is the steady solver's and the record's, however coarse the cells.
"""

from dataclasses import dataclass, replace

import numpy as np

from linepack.errors import InputError, TooLargeError
from linepack.hydraulics.topology import totals
from linepack.model.network import Network
from linepack.model.scenario import Scenario
from linepack.model.table import Floats, Ints
from linepack.physics.gas import standard_density
from linepack.physics.pipe import area, mean_pressure
from linepack.physics.pipelaw import PipeLaw

MAX_CELLS = 200_000

# By default a small network gets about 400 cells, a large one cells of 5 km, and no pipe more than 50.
_LONGEST_M, _CELLS_IN_ALL, _MOST_IN_A_PIPE = 5e3, 400, 50
_NUDGE = 1e-3  # relative step for the slope of Z


def cell_counts(length_m: Floats, cell_m: float | None) -> Ints:
    if cell_m is None:
        counts = np.minimum(length_m / min(_LONGEST_M, length_m.sum() / _CELLS_IN_ALL), _MOST_IN_A_PIPE)
    elif cell_m > 0:
        counts = length_m / max(cell_m, 1e-9)
    else:
        raise InputError("A cell's length must be above zero. Give a longer one, or none.")
    counts = np.maximum(np.ceil(counts - 1e-9), 1)
    if counts.sum() > MAX_CELLS:
        raise TooLargeError(
            f"The study needs {counts.sum():,.0f} cells; the limit is {MAX_CELLS:,}. Ask for longer cells."
        )
    return np.asarray(counts, np.int64)


class Cells:
    """A pipe of n cells has n + 1 sites. Its two end sites lie at its nodes; the others are inner."""

    def __init__(self, network: Network, rows: Ints, counts: Ints) -> None:
        self.rows, self.counts = rows, counts
        self.pipes = network.pipes.take(rows)
        self.site_pipe = np.repeat(np.arange(len(rows)), counts + 1)
        self.last_site = np.cumsum(counts + 1) - 1
        self.first_site = self.last_site - counts
        self.site_fraction = (np.arange(len(self.site_pipe)) - self.first_site[self.site_pipe]) / counts[
            self.site_pipe
        ]
        self.site_node = np.full(len(self.site_pipe), -1)
        self.site_node[self.first_site], self.site_node[self.last_site] = (
            self.pipes.from_node,
            self.pipes.to_node,
        )
        self.inner_sites = np.flatnonzero(self.site_node < 0)
        self.site_share = np.where(self.site_node < 0, 1.0, 0.5) / counts[self.site_pipe]

        self.cell_site = np.delete(np.arange(len(self.site_pipe)), self.last_site)  # where it starts
        self.cell_pipe = self.site_pipe[self.cell_site]
        self.last_cell = np.cumsum(counts) - 1
        self.first_cell = self.last_cell - counts + 1

    def __len__(self) -> int:
        return len(self.cell_pipe)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """For each cell, a p1² - b p2² = c λ Q |Q| + inertia dQ/dt; and the gas that each site holds."""

    a: Floats
    b: Floats
    c: Floats
    inertia: Floats
    capacity: Floats  # a site holds capacity × p / (z_at_zero + z_slope × p)
    z_at_zero: Floats
    z_slope: Floats

    def held(self, pressure_pa: Floats) -> tuple[Floats, Floats]:
        """Sm³ at each site, and its derivative by the pressure."""
        z = self.z_at_zero + self.z_slope * pressure_pa
        return self.capacity * pressure_pa / z, self.capacity * self.z_at_zero / z**2


class CellLaw:
    """The pipe formulas of one scenario, on the cells."""

    def __init__(self, network: Network, scenario: Scenario, cells: Cells) -> None:
        self._cells = cells
        whole = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
        self._law = replace(whole.take(cells.rows), pipes=cells.pipes)
        self.loss = self._law.take(cells.cell_pipe).loss
        self._is_level = not self._law.rise_m.any()
        mass_per_area = standard_density(scenario.gas) * cells.pipes.length_m / area(cells.pipes.diameter_m)
        self._inertia = (mass_per_area / cells.counts)[cells.cell_pipe]

    def steady_profile(self, inlet_pa: Floats, outlet_pa: Floats) -> Floats:
        """The sites' pressures in steady flow between the pipes' end pressures."""
        return self._profile(inlet_pa, outlet_pa, np.log(self._law.coefficients(inlet_pa, outlet_pa)[1]))

    def coefficients(self, site_pa: Floats) -> Coefficients:
        cells, law = self._cells, self._law
        of_site, of_cell = cells.site_pipe, cells.cell_pipe
        inlet_pa, outlet_pa = site_pa[cells.first_site], site_pa[cells.last_site]
        _, b, c = law.coefficients(inlet_pa, outlet_pa)
        head = np.log(b)
        share = 1 / cells.counts
        if not self._is_level:
            np.divide(np.sinh(head / cells.counts), np.sinh(head), out=share, where=head != 0)
        cell_b = np.exp(head / cells.counts)[of_cell]

        mean_pa = mean_pressure(inlet_pa, outlet_pa)
        z = law.z(mean_pa)
        slope = (law.z(mean_pa * (1 + _NUDGE)) - z) / (_NUDGE * mean_pa)
        z_at_zero, z_slope = (z - slope * mean_pa)[of_site], slope[of_site]
        steady_pa = self._profile(inlet_pa, outlet_pa, head)
        unscaled = totals(of_site, cells.site_share * steady_pa / (z_at_zero + z_slope * steady_pa), len(z))
        return Coefficients(
            a=1 / cell_b,
            b=cell_b,
            c=(c * share)[of_cell],
            inertia=self._inertia * (site_pa[cells.cell_site] + site_pa[cells.cell_site + 1]),
            capacity=cells.site_share * (law.line_pack(inlet_pa, outlet_pa) / unscaled)[of_site],
            z_at_zero=z_at_zero,
            z_slope=z_slope,
        )

    def _profile(self, inlet_pa: Floats, outlet_pa: Floats, head: Floats) -> Floats:
        of_site, fraction = self._cells.site_pipe, self._cells.site_fraction
        inlet, outlet = (inlet_pa**2)[of_site], (outlet_pa**2)[of_site]
        if self._is_level:
            return np.sqrt(inlet + fraction * (outlet - inlet))
        whole, so_far = np.expm1(2 * head)[of_site], np.expm1(2 * head[of_site] * fraction)
        share = np.divide(so_far, whole, out=fraction.copy(), where=whole != 0)
        return np.asarray(np.sqrt((inlet + share * (outlet * (1 + whole) - inlet)) / (1 + so_far)))
