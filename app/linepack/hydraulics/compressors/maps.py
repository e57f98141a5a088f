"""A unit's map: head and efficiency by speed S and inlet flow Q, and where a duty lies on it."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Literal

import numpy as np
from numpy.polynomial import polynomial

from linepack.model.network import Maps
from linepack.model.table import Floats

Form = Literal["fan_law", "speed_corrected"]
Position = Literal["inside", "surge", "stonewall", "overspeed", "underspeed"]

# Gauge error alone can put a unit this far past an edge, so the curves are followed there.
EXTRAPOLATION = 0.05
ON_THE_EDGE = 1e-4
_SPEED_STEPS = 2000  # straight lines between them are true to a thousandth of an rpm


def surface(terms: Floats, first: Floats | float, second: Floats | float) -> Floats:
    """The sum of terms[i, j] × first^i × second^j."""
    x, y = np.broadcast_arrays(first, second)
    return np.asarray(polynomial.polyval2d(x, y, terms))


@dataclass(frozen=True)
class Placement:
    """Where a flow and a head lie. The figures are NaN too far outside for the curves to be trusted."""

    position: Position
    speed_rpm: float = nan
    efficiency: float = nan
    surge_margin: float = nan  # flow over the surge flow at the same speed, less one


@dataclass(frozen=True, eq=False)
class CompressorMap:
    """Two polynomials in Q/S and S, each scaled by its largest test value.

    In the `fan_law` form H/S² and the efficiency are cubics in Q/S alone. The envelope is the
    range of the test points: in S, and in Q/S from surge to stonewall.
    """

    name: str
    points: Maps
    form: Form
    head_terms: Floats  # [power of Q/S, power of S]
    efficiency_terms: Floats

    @cached_property
    def speed_range_rpm(self) -> tuple[float, float]:
        return float(self.points.speed_rpm.min()), float(self.points.speed_rpm.max())

    @cached_property
    def flow_per_speed_range(self) -> tuple[float, float]:
        """Q/S at surge and at stonewall, in m³/s per rpm."""
        flow_per_speed = self.points.inlet_flow_m3_s / self.points.speed_rpm
        return float(flow_per_speed.min()), float(flow_per_speed.max())

    @cached_property
    def _surfaces(self) -> Floats:
        """Head and efficiency, each followed by its derivatives by Q/S and by S."""
        stack = np.zeros((*self.head_terms.shape, 2, 3))
        for index, terms in enumerate((self.head_terms, self.efficiency_terms)):
            stack[:, :, index, 0] = terms
            stack[:-1, :, index, 1] = polynomial.polyder(terms, axis=0) / self.flow_per_speed_range[1]
            stack[:, :-1, index, 2] = polynomial.polyder(terms, axis=1) / self.speed_range_rpm[1]
        return stack

    def with_slopes(self, flow_per_speed: float, speed_rpm: float) -> Floats:
        """Rows for head and efficiency; columns for the value and its derivatives by Q/S and by S."""
        flow_powers = (flow_per_speed / self.flow_per_speed_range[1]) ** np.arange(self.head_terms.shape[0])
        speed_powers = (speed_rpm / self.speed_range_rpm[1]) ** np.arange(self.head_terms.shape[1])
        return np.asarray(np.einsum("i,j,ijkl->kl", flow_powers, speed_powers, self._surfaces))

    def _at(self, terms: Floats, flow_m3_s: Floats | float, speed_rpm: Floats | float) -> Floats:
        flow = flow_m3_s / speed_rpm / self.flow_per_speed_range[1]
        speed = speed_rpm / self.speed_range_rpm[1]
        return surface(terms, flow, speed)

    def head(self, flow_m3_s: Floats | float, speed_rpm: Floats | float) -> Floats:
        """J/kg."""
        return self._at(self.head_terms, flow_m3_s, speed_rpm)

    def efficiency(self, flow_m3_s: Floats | float, speed_rpm: Floats | float) -> Floats:
        return self._at(self.efficiency_terms, flow_m3_s, speed_rpm)

    @cached_property
    def head_errors(self) -> Floats:
        """Fitted over tested head, less one, at each test point."""
        return self.head(self.points.inlet_flow_m3_s, self.points.speed_rpm) / self.points.head_j_kg - 1

    @cached_property
    def efficiency_errors(self) -> Floats:
        """Fitted less tested efficiency at each test point."""
        return self.efficiency(self.points.inlet_flow_m3_s, self.points.speed_rpm) - self.points.efficiency

    def grid(self, speeds: int, flows: int) -> tuple[Floats, Floats]:
        """Q and S over the envelope: a row for each speed, from surge to stonewall."""
        flow_per_speed, speed_rpm = np.meshgrid(
            np.linspace(*self.flow_per_speed_range, flows), np.linspace(*self.speed_range_rpm, speeds)
        )
        return flow_per_speed * speed_rpm, speed_rpm

    def place(self, flow_m3_s: float, head_j_kg: float) -> Placement:
        """The speed at which one unit gives this head at this flow."""
        widen = np.array([1 - EXTRAPOLATION, 1 + EXTRAPOLATION])
        slowest, fastest = widen * self.speed_range_rpm
        surge_rpm, stonewall_rpm = flow_m3_s / (widen * self.flow_per_speed_range)
        if surge_rpm < slowest:
            return Placement("surge")
        if stonewall_rpm > fastest:
            return Placement("stonewall")
        low, high = max(slowest, stonewall_rpm), min(fastest, surge_rpm)
        if head_j_kg > self.head(flow_m3_s, high):
            return Placement("surge" if surge_rpm < fastest else "overspeed")
        if head_j_kg < self.head(flow_m3_s, low):
            return Placement("stonewall" if stonewall_rpm > slowest else "underspeed")
        speeds = np.linspace(low, high, _SPEED_STEPS)
        return self._placed(flow_m3_s, float(np.interp(head_j_kg, self.head(flow_m3_s, speeds), speeds)))

    def _placed(self, flow_m3_s: float, speed_rpm: float) -> Placement:
        surge, stonewall = self.flow_per_speed_range
        slowest, fastest = self.speed_range_rpm
        excess: dict[Position, float] = {
            "inside": ON_THE_EDGE,
            "surge": 1 - flow_m3_s / speed_rpm / surge,
            "stonewall": flow_m3_s / speed_rpm / stonewall - 1,
            "overspeed": speed_rpm / fastest - 1,
            "underspeed": 1 - speed_rpm / slowest,
        }
        position = max(excess, key=excess.__getitem__)
        return Placement(position, speed_rpm, float(self.efficiency(flow_m3_s, speed_rpm)), -excess["surge"])
