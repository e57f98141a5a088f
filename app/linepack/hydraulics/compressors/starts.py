"""Points for a descent to start from."""

import numpy as np

from linepack.hydraulics.compressors.descent import Trial
from linepack.hydraulics.compressors.program import Program
from linepack.model.table import Floats

Guide = tuple[Floats, Floats]  # pressures at the nodes and flows in the links


def guide_of(trial: Trial) -> Guide:
    circuit, passive = trial.program.circuit, trial.program.passive
    junction = circuit.layout.junction
    pressure_pa = np.where(junction >= 0, passive.pressures(trial.evaluation.squared)[0][junction], np.nan)
    flow_sm3_s = np.full(len(circuit.modes), np.nan)
    rows = np.concatenate([circuit.stations, circuit.regulators])
    flow_sm3_s[rows] = (
        passive.flows(trial.variables[: passive.controls])[: len(rows)] * circuit.task.throughput_sm3_s
    )
    return pressure_pa, flow_sm3_s


def _pressure_range(program: Program) -> tuple[Floats, Floats]:
    """Where to start the chosen pressures, as shares of the level."""
    chosen = program.passive.chosen
    high = np.sqrt(np.minimum(program.highest[chosen], 1.5))
    return np.maximum(np.sqrt(program.lowest[chosen]), 0.3 * high), high


def guided_start(program: Program, guide: Guide | None) -> Floats:
    """Machines in the middle of their maps; pressures and flows from the guide, where it has them."""
    circuit, chosen = program.circuit, program.passive.chosen
    low, high = _pressure_range(program)
    controls = np.concatenate([(0.25 * low + 0.75 * high) ** 2, np.full(len(circuit.free_flows), 0.4)])
    if guide is not None:
        task, (pressure_pa, flow_sm3_s) = circuit.task, guide
        squared = np.empty(circuit.layout.size)
        squared[circuit.layout.junction[task.live]] = (pressure_pa[task.live] / task.level_pa) ** 2
        flows = [
            flow_sm3_s[circuit.stations],
            flow_sm3_s[circuit.regulators],
            np.full(len(task.supplies), np.nan),
        ]
        known = np.concatenate(
            [squared[chosen], np.concatenate(flows)[circuit.free_flows] / task.throughput_sm3_s]
        )
        controls = np.where(np.isnan(known), controls, known)
    units = program.machines.units
    return np.concatenate([controls, np.full(2 * len(units), 0.4), (1 + 1 / units) / 2])


def random_start(program: Program, random: np.random.Generator) -> Floats:
    lower, upper = program.bounds()
    chosen = program.passive.chosen
    start = random.uniform(lower, upper)
    low, high = _pressure_range(program)
    start[: len(chosen)] = (low + (high - low) * random.random(len(chosen))) ** 2
    start[len(chosen) : program.passive.controls] = random.random(len(program.circuit.free_flows))
    return start
