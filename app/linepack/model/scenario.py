"""What a study is given, and the state of the network that it finds."""

from dataclasses import dataclass, field
from math import nan

from linepack.model.gas import Formulas, Gas
from linepack.model.notice import Notice
from linepack.model.table import Floats, Texts


@dataclass(frozen=True)
class Change:
    """One row of a scenario."""

    element_kind: str  # node, point, link or system
    element: int  # row of that table; -1 for the system
    quantity: str  # pressure, flow, state, outlet_pressure, ratio, temperature, z or min_pressure
    value: float | str  # SI, or one of LINK_STATES
    time_s: float | None = None  # None for the starting state


@dataclass(frozen=True, eq=False)
class Scenario:
    """Boundary conditions, one value for each row of the register. NaN means not set."""

    gas: Gas
    pipe_temperature_k: Floats
    node_pressure_pa: Floats
    point_flow_sm3_s: Floats  # in the point's own direction
    link_state: Texts
    link_outlet_pressure_pa: Floats
    link_ratio: Floats
    formulas: Formulas = field(default_factory=Formulas)
    min_pressure_pa: float = nan  # for every node, beside the register's own limits
    timed: tuple[Change, ...] = ()  # in order of time


@dataclass(frozen=True, eq=False)
class NetworkState:
    """Pressures and flows, one for each row of the register. NaN where a part is not determined."""

    node_pressure_pa: Floats
    pipe_flow_sm3_s: Floats  # positive from `from_node` to `to_node`
    link_flow_sm3_s: Floats
    point_flow_sm3_s: Floats  # in the point's own direction
    link_state: Texts  # open, closed or bypass; for a working station holding, wide_open or shut
    warnings: tuple[Notice, ...] = ()
