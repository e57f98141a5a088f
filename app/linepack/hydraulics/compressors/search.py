"""The whole-number choices: which stations run, with how many units, and each regulator's mode.

Sets of modes are tried best first, each with its units relaxed to real numbers and from several starts.
The promising ones are then branched to whole units. The work is counted, not timed, so that the same
case always gets the same answer.
"""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from linepack.hydraulics.compressors.circuit import Circuit, Modes, working_regulators
from linepack.hydraulics.compressors.descent import Trial, descend
from linepack.hydraulics.compressors.limits import Limit
from linepack.hydraulics.compressors.program import Program
from linepack.hydraulics.compressors.task import Task
from linepack.model.scenario import NetworkState
from linepack.model.table import Floats

MAX_MODE_SETS = 40
WORK_LIMIT = 12_000  # evaluations of a small network; a large one's count for more
_NODES_PER_WORK = 250
_VARIABLES_PER_WORK = 40
_GAP = 2e-4  # a branch must promise this much to be followed
_WHOLE = 1e-6

Guide = tuple[Floats, Floats]  # pressures at the nodes and flows in the links, to start from


class Search:
    def __init__(self, task: Task, present: NetworkState | None) -> None:
        self._task, self._present = task, present
        self._random = np.random.default_rng(task.options.seed)
        self._work = 0.0
        self._order = count()
        self.descents = 0
        self.is_complete = True
        self.answers: list[Trial] = []  # with whole units, the best first
        self.nearest: Trial | None = None  # of the trials that break a limit

    def run(self) -> None:
        relaxed = sorted(self._mode_sets(), key=lambda trial: trial.rank)
        for trial in relaxed:
            if trial.is_feasible:
                self._branch(trial)
        self.answers.sort(key=lambda trial: trial.power_w)

    def _mode_sets(self) -> Iterator[Trial]:
        task, first = self._task, self._first_modes()
        waiting = [((False, -1.0), next(self._order), modes, self._guide()) for modes in self._seeds(first)]
        seen: set[Modes] = set()
        tried = 0
        while waiting:
            _, _, modes, guide = heapq.heappop(waiting)
            if modes in seen:
                continue
            if tried >= MAX_MODE_SETS or self._work > WORK_LIMIT / 2:
                self.is_complete = False
                return
            circuit = Circuit.of(task, modes)
            is_new = circuit.modes not in seen
            seen |= {modes, circuit.modes}
            if not is_new or not circuit.balanced:
                continue
            starts = task.options.starts if tried == 0 else -(-task.options.starts // 3)
            tried += 1
            if (best := self._from_several_starts(Program(circuit), guide, starts)) is None:
                continue
            yield best
            if best.is_feasible and not len(circuit.stations):
                return
            for modes in self._neighbours(best):
                heapq.heappush(waiting, (best.rank, next(self._order), modes, guide_of(best)))

    def _guide(self) -> Guide | None:
        return self._present and (self._present.node_pressure_pa, self._present.link_flow_sm3_s)

    def _first_modes(self) -> Modes:
        """Stations as the scenario has them, and regulators as they work at present."""
        task = self._task
        links, set_pa = task.network.links, task.scenario.link_outlet_pressure_pa
        modes = task.scenario.link_state.copy()
        modes[(links.kind == "compressor") & (modes == "open")] = "running"
        for row in working_regulators(task):
            modes[row] = "wide_open" if np.isnan(set_pa[row]) else "holding"
            if self._present is None:
                continue
            state, outlet_pa = (
                self._present.link_state[row],
                self._present.node_pressure_pa[links.to_node[row]],
            )
            at_set_point = abs(outlet_pa / set_pa[row] - 1) < _WHOLE
            if state != "holding" and not at_set_point and not np.isnan(outlet_pa):
                modes[row] = state
        return tuple(modes)

    def _switchable(self) -> list[int]:
        task, links = self._task, self._task.network.links
        available = (links.kind == "compressor") & (links.map != "") & (task.scenario.link_state != "closed")
        rows = np.flatnonzero(available & task.live[links.from_node])
        return list(rows.tolist()) if task.options.allow_bypass else []

    def _seeds(self, first: Modes) -> list[Modes]:
        return [
            first,
            *(_with(first, dict.fromkeys(self._switchable(), mode)) for mode in ("bypass", "running")),
        ]

    def _neighbours(self, trial: Trial) -> Iterator[Modes]:
        circuit = trial.program.circuit
        modes, changes = circuit.modes, []
        for limit in trial.binding() if trial.is_feasible else trial.conflicts():
            # A regulator is let off its set point only where nothing else is feasible.
            if limit.is_of_regulator and not (trial.is_feasible and limit.code == "regulator_inlet"):
                changes += [(limit.row, mode) for mode in self._other_modes(limit, modes[limit.row])]
        yield _with(modes, dict(reversed(changes)))
        for row in self._switchable():
            changes.append((row, "bypass" if modes[row] == "running" else "running"))
        # A station can stop only if the gas has another way.
        has_other_way = circuit.flow_by_free[: len(circuit.stations)].any(axis=1)
        changes += [(row, "closed") for row in circuit.stations[has_other_way] if row in self._switchable()]
        for row, mode in changes:
            yield _with(modes, {row: mode})

    def _other_modes(self, limit: Limit, mode: str) -> list[str]:
        """What a regulator turns to when it meets a limit of its mode, the likelier first."""
        if limit.code == "regulator_direction":
            return ["shut"]
        passing = ["wide_open"] if np.isnan(limit.value) else ["holding", "wide_open"]
        if limit.code == "regulator_set_point" and mode == "holding":
            return ["shut", "wide_open"]
        return [other for other in passing if other != mode]

    def _from_several_starts(self, program: Program, guide: Guide | None, starts: int) -> Trial | None:
        lower, upper = program.bounds()
        points = [_guided_start(program, guide), *(self._random_start(program) for _ in range(starts - 1))]
        return self._best(program, points, lower, upper)

    def _best(self, program: Program, starts: list[Floats], lower: Floats, upper: Floats) -> Trial | None:
        trials = []
        for start in starts:
            if trials and self._work > WORK_LIMIT / 2 and any(trial.is_feasible for trial in trials):
                break
            before, self.descents = program.evaluations, self.descents + 1
            trial = descend(program, start, lower, upper)
            weight = (
                1 + program.circuit.layout.size / _NODES_PER_WORK + (program.size / _VARIABLES_PER_WORK) ** 2
            )
            self._work += (program.evaluations - before) * weight
            trials += [trial] if trial else []
            if self._work > WORK_LIMIT:
                self.is_complete = False
                break
        best = min(trials, key=lambda trial: trial.rank, default=None)
        if best and not best.is_feasible and (self.nearest is None or best.rank < self.nearest.rank):
            self.nearest = best
        return best

    def _random_start(self, program: Program) -> Floats:
        lower, upper = program.bounds()
        chosen = program.passive.chosen
        start = self._random.uniform(lower, upper)
        low, high = _pressure_range(program)
        start[: len(chosen)] = (low + (high - low) * self._random.random(len(chosen))) ** 2
        start[len(chosen) : program.passive.controls] = self._random.random(len(program.circuit.free_flows))
        return start

    def _branch(self, trial: Trial) -> None:
        """Depth first, the nearer whole number first."""
        if self.answers and trial.power_w >= min(answer.power_w for answer in self.answers) * (1 - _GAP):
            return
        program, units = trial.program, trial.units
        off = np.abs(units - units.round())
        if off.max(initial=0.0) < _WHOLE:
            self.answers.append(trial)
            return
        station = int(off.argmax())
        variable, available = program.size - len(units) + station, program.machines.units[station]
        fewer, more = trial.upper.copy(), trial.lower.copy()
        fewer[variable], more[variable] = (
            np.floor(units[station]) / available,
            np.ceil(units[station]) / available,
        )
        sides = [(trial.lower, fewer), (more, trial.upper)]
        for lower, upper in sides if units[station] % 1 < 0.5 else reversed(sides):
            if self._work > WORK_LIMIT * (1 if self.answers else 1.5):
                self.is_complete = False
                return
            child = self._best(program, [trial.variables], lower, upper)
            if child is None or not child.is_feasible:
                child = self._best(program, [self._random_start(program)], lower, upper)
            if child and child.is_feasible:
                self._branch(child)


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


def _with(modes: Modes, changes: dict[int, str]) -> Modes:
    return tuple(changes.get(row, mode) for row, mode in enumerate(modes))


def _pressure_range(program: Program) -> tuple[Floats, Floats]:
    """Where to start the chosen pressures, as shares of the level."""
    chosen = program.passive.chosen
    high = np.sqrt(np.minimum(program.highest[chosen], 1.5))
    return np.maximum(np.sqrt(program.lowest[chosen]), 0.3 * high), high


def _guided_start(program: Program, guide: Guide | None) -> Floats:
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
