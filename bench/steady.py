"""The steady solver beside pandapipes, on the same meshed networks with the same physics.

Both use Colebrook-White, a Z that is linear in pressure (Art. 41) and one temperature. Ours is timed
from the register and the scenario, with all its set-up, and solves to a far tighter tolerance.
pandapipes is timed on `pipeflow` alone, with or without numba, whichever is faster.
The fastest run counts, and ours is repeated for as long as theirs was, so that both meet the same noise.
"""

import os
import subprocess
import sys
import time
import venv
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench.grids import meshed_grid
from linepack.hydraulics.steady import solve_steady
from linepack.model.gas import Formulas
from linepack.model.network import Network
from linepack.model.scenario import Scenario
from linepack.physics.compressibility import z_art41
from linepack.physics.constants import PA_PER_BAR, VISCOSITY_PA_S
from linepack.physics.gas import normal_density, standard_density

REPEATS = {1_000: 40, 10_000: 8, 100_000: 1}  # of pandapipes, by pipes
TARGET_RATIO = 20.0
AGREEMENT_BAR = 0.01
ENVIRONMENT = Path(__file__).parents[1] / ".venv-pandapipes"


def pandapipes_python() -> Path:
    """pandapipes pins an older SciPy, so it gets an environment of its own."""
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    if subprocess.run([python, "-m", "pip", "show", "-q", "pandapipes"], capture_output=True).returncode:
        print(f"Installing pandapipes and numba in {ENVIRONMENT.name}", file=sys.stderr)
        subprocess.run([python, "-m", "pip", "install", "-q", "pandapipes", "numba"], check=True)
    return python


def save_case(network: Network, scenario: Scenario, path: Path) -> None:
    pipes, points, gas, temperature_k = (
        network.pipes,
        network.points,
        scenario.gas,
        scenario.pipe_temperature_k[0],
    )
    supplies = np.flatnonzero(~np.isnan(scenario.node_pressure_pa))
    np.savez(
        path,
        nodes=len(network.nodes),
        from_node=pipes.from_node,
        to_node=pipes.to_node,
        length_km=pipes.length_m / 1e3,
        diameter_mm=pipes.diameter_m * 1e3,
        roughness_mm=pipes.roughness_m * 1e3,
        supply_node=supplies,
        supply_bara=scenario.node_pressure_pa[supplies] / PA_PER_BAR,
        exit_node=points.node[~points.is_entry],
        exit_kg_s=scenario.point_flow_sm3_s[~points.is_entry] * standard_density(gas),
        temperature_k=temperature_k,
        z_per_bar=z_art41(np.array(PA_PER_BAR), temperature_k, gas) - 1,
        normal_density_kg_m3=normal_density(gas),
        molar_mass_kg_kmol=gas.molar_mass_kg_kmol,
        viscosity_pa_s=VISCOSITY_PA_S,
    )


def time_ours(network: Network, scenario: Scenario, for_s: float) -> tuple[float, np.ndarray]:
    runs_s = []
    while len(runs_s) < 2 or sum(runs_s) < for_s:
        fresh = replace(network)  # without what the last run cached on it
        started = time.process_time()
        state = solve_steady(fresh, scenario)
        runs_s.append(time.process_time() - started)
    return min(runs_s[1:]), state.node_pressure_pa / PA_PER_BAR


def main() -> int:
    python, met = pandapipes_python(), True
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"}
    print(f"Steady state, CPU time. Targets: {TARGET_RATIO:g}× as fast, pressures within {AGREEMENT_BAR} bar")
    print("   pipes  linepack ms  pandapipes ms  no numba ms  ratio  largest gap bar")
    for pipes, repeats in REPEATS.items():
        network, scenario = meshed_grid(pipes)
        scenario = replace(scenario, formulas=Formulas(friction_method="colebrook"))
        with TemporaryDirectory() as folder:
            case, result = Path(folder, "case.npz"), Path(folder, "result.npz")
            save_case(network, scenario, case)
            script = Path(__file__).with_name("steady_pandapipes.py")
            subprocess.run([python, script, case, result, str(repeats)], check=True, env=one_thread)
            with np.load(result) as saved:
                theirs = dict(saved)
        theirs_s = theirs["with_numba_s"], theirs["without_numba_s"]
        ours_s, pressure_bara = time_ours(network, scenario, repeats * sum(theirs_s))
        ratio = min(theirs_s) / ours_s
        gap_bar = np.abs(pressure_bara - theirs["pressure_bara"]).max()
        holds = bool(ratio >= TARGET_RATIO and gap_bar <= AGREEMENT_BAR)
        met &= holds
        print(
            f"{pipes:>8,} {ours_s * 1e3:>12.1f} {theirs['with_numba_s'] * 1e3:>14.1f} "
            f"{theirs['without_numba_s'] * 1e3:>12.1f} {ratio:>6.1f} {gap_bar:>16.4f}  "
            f"{'met' if holds else 'MISSED'}"
        )
    print(f"pandapipes {theirs['version']}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
