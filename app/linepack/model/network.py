"""The pipe register. A column that refers to another table holds row numbers, not ids."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property
from math import nan
from typing import Any, Self, get_type_hints

import numpy as np

from linepack.model.gas import COMPONENTS, DEFAULT_ISENTROPIC_EXPONENT
from linepack.model.table import Flags, Floats, Ints, Table, Texts, column, positions

LINK_KINDS = ("valve", "regulator", "compressor", "resistor")
LINK_STATES = ("open", "closed", "bypass")  # a bypassed station is an open valve
CATEGORIES = ("production", "import", "storage", "export", "distribution", "consumer", "own_use")

# The elements that each quantity is measured on.
QUANTITIES: Mapping[str, tuple[str, ...]] = {
    "pressure": ("node",),  # Pa
    "temperature": ("node",),  # K
    "flow": ("pipe", "link", "point"),  # Sm³/s
    "state": ("link",),  # 1 open, 0 closed
    "daily_volume": ("point",),  # Sm³
    "gcv": ("point",),  # J/Sm³
    "molar_mass": ("point",),  # kg/kmol
    "chloride": ("point",),  # kg/Sm³
    **dict.fromkeys(COMPONENTS, ("point",)),  # mole fraction
}

# Columns that the first release did not have. An empty one is not stored, so a register that does not use
# it has the bytes and the digest that it had then.
LATER_COLUMNS: Mapping[str, tuple[str, ...]] = {
    "pipes": ("outer_diameter_m", "wall_thickness_m"),
    "links": ("max_ratio", "max_power_w", "max_flow_sm3_s", "min_inlet_pressure_pa"),
    "points": ("market_id",),
}


@dataclass(frozen=True, eq=False)
class Named(Table):
    id: Texts = column(str)

    @cached_property
    def index(self) -> Mapping[str, int]:
        return positions(self.id)


@dataclass(frozen=True, eq=False)
class Nodes(Named):
    zone: Texts = column(str, "")
    name: Texts = column(str, "")
    elevation_m: Floats = column(float, nan)
    lat: Floats = column(float, nan)
    lon: Floats = column(float, nan)
    x: Floats = column(float, nan)
    y: Floats = column(float, nan)
    min_pressure_pa: Floats = column(float, nan)
    max_pressure_pa: Floats = column(float, nan)


@dataclass(frozen=True, eq=False)
class Pipes(Named):
    from_node: Ints = column(int)
    to_node: Ints = column(int)
    length_m: Floats = column(float)
    diameter_m: Floats = column(float)
    zone: Texts = column(str)
    roughness_m: Floats = column(float, 0.05e-3)
    friction_factor: Floats = column(float, nan)
    efficiency: Floats = column(float, 1.0)
    min_pressure_pa: Floats = column(float, nan)
    max_pressure_pa: Floats = column(float, nan)
    design_pressure_pa: Floats = column(float, nan)
    location_class: Texts = column(str, "")
    year_commissioned: Floats = column(float, nan)
    group: Texts = column(str, "")
    z_method: Texts = column(str, "")
    in_service: Flags = column(bool, True)
    outer_diameter_m: Floats = column(float, nan)  # as given; `diameter_m` is always the bore
    wall_thickness_m: Floats = column(float, nan)


@dataclass(frozen=True, eq=False)
class Links(Named):
    kind: Texts = column(str)
    from_node: Ints = column(int)
    to_node: Ints = column(int)
    state: Texts = column(str, "open")
    min_drop: Floats = column(float, 0.0)  # a fraction of the inlet's gauge pressure
    drag_factor: Floats = column(float, nan)
    diameter_m: Floats = column(float, nan)
    pressure_loss_pa: Floats = column(float, nan)  # a resistor's fixed loss, in place of a drag factor
    map: Texts = column(str, "")
    units: Ints = column(int, 1)
    driver_efficiency: Floats = column(float, nan)
    max_ratio: Floats = column(float, nan)  # of absolute pressures, outlet over inlet
    max_power_w: Floats = column(float, nan)  # of the whole station
    max_flow_sm3_s: Floats = column(float, nan)
    min_inlet_pressure_pa: Floats = column(float, nan)


@dataclass(frozen=True, eq=False)
class Points(Named):
    node: Ints = column(int)
    is_entry: Flags = column(bool)
    category: Texts = column(str, "")
    gas: Ints = column(int, -1)
    market_id: Texts = column(str, "")

    @cached_property
    def market_name(self) -> Texts:
        """Each point's name in Edig@s documents: its `market_id`, or else its id."""
        return np.where(self.market_id == "", self.id, self.market_id)

    @cached_property
    def sign(self) -> Floats:
        """What turns a flow in the point's own direction into a flow into the system."""
        return np.where(self.is_entry, 1.0, -1.0)


@dataclass(frozen=True, eq=False)
class Gases(Named):
    """Standing values. The three properties are always set: from the composition, if not given."""

    molar_mass_kg_kmol: Floats = column(float)
    critical_pressure_pa: Floats = column(float)
    critical_temperature_k: Floats = column(float)
    gcv_j_sm3: Floats = column(float, nan)
    isentropic_exponent: Floats = column(float, DEFAULT_ISENTROPIC_EXPONENT)
    composition: Floats = column(float, nan, width=len(COMPONENTS))  # sums to 1, or is all NaN


@dataclass(frozen=True, eq=False)
class Tags(Named):
    """Of several tags for one element and quantity, the first is the main one; the rest are redundant."""

    element_kind: Texts = column(str)  # node, pipe, link or point
    element: Ints = column(int)
    quantity: Texts = column(str)
    unit: Texts = column(str)  # of its readings; min, max and sigma are SI
    address: Texts = column(str, "")
    min: Floats = column(float, nan)
    max: Floats = column(float, nan)
    sigma: Floats = column(float, nan)

    @cached_property
    def _groups(self) -> dict[tuple[str, str], Ints]:
        groups: dict[tuple[str, str], list[int]] = {}
        for row, key in enumerate(zip(self.element_kind, self.quantity, strict=True)):
            groups.setdefault(key, []).append(row)
        return {key: np.array(rows, np.int64) for key, rows in groups.items()}

    def rows(self, element_kind: str, quantity: str) -> Ints:
        """The tags that measure one quantity on one kind of element, in the register's order."""
        return self._groups.get((element_kind, quantity), np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class Limits(Table):
    valid_from: Texts = column(str)  # ISO dates, ascending
    alert_low_sm3: Floats = column(float, nan)
    normal_low_sm3: Floats = column(float, nan)
    optimal_low_sm3: Floats = column(float, nan)
    optimal_high_sm3: Floats = column(float, nan)
    normal_high_sm3: Floats = column(float, nan)
    alert_high_sm3: Floats = column(float, nan)
    optimal_sm3: Floats = column(float, nan)  # if not given, the middle of the optimal band

    def row_on(self, day: date) -> int | None:
        started = np.flatnonzero(self.valid_from <= day.isoformat())
        return int(started[-1]) if started.size else None


@dataclass(frozen=True, eq=False)
class Maps(Table):
    map: Texts = column(str)
    speed_rpm: Floats = column(float)
    inlet_flow_m3_s: Floats = column(float)
    head_j_kg: Floats = column(float)
    efficiency: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Tanks(Named):
    node: Ints = column(int)
    volume_m3: Floats = column(float)
    max_pressure_pa: Floats = column(float)
    inlet_pressure_pa: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Network:
    """One version of the register."""

    nodes: Nodes
    pipes: Pipes
    gases: Gases
    links: Links = field(default_factory=Links.of)
    points: Points = field(default_factory=Points.of)
    tags: Tags = field(default_factory=Tags.of)
    limits: Limits = field(default_factory=Limits.of)
    maps: Maps = field(default_factory=Maps.of)
    tanks: Tanks = field(default_factory=Tanks.of)

    def tables(self) -> dict[str, Table]:
        return {spec.name: getattr(self, spec.name) for spec in fields(self)}

    def to_lists(self) -> dict[str, dict[str, list[Any]]]:
        tables = {name: table.to_lists() for name, table in self.tables().items()}
        for name, later in LATER_COLUMNS.items():
            for each in later:
                if all(value in (None, "") for value in tables[name][each]):
                    del tables[name][each]
        return tables

    @classmethod
    def from_lists(cls, tables: Mapping[str, Mapping[str, list[Any]]]) -> Self:
        kinds = get_type_hints(cls)
        return cls(**{name: kinds[name].of(**columns) for name, columns in tables.items()})

    def elements(self, kind: str) -> Named:
        """The table of nodes, pipes, links or points."""
        return {"node": self.nodes, "pipe": self.pipes, "link": self.links, "point": self.points}[kind]

    @cached_property
    def pipe_rise_m(self) -> Floats:
        """Height of each pipe's `to_node` over its `from_node`. Level where either is not given."""
        elevation_m = self.nodes.elevation_m
        rise_m = elevation_m[self.pipes.to_node] - elevation_m[self.pipes.from_node]
        return np.where(np.isnan(rise_m), 0.0, rise_m)
