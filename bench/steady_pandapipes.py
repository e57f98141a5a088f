"""The pandapipes half of `bench.steady`. It runs in pandapipes' own environment, without linepack."""

import sys
import time

import numpy as np
import pandapipes
from pandapipes.properties.fluids import Fluid, FluidPropertyConstant, FluidPropertyLinear

ATMOSPHERE_BAR = 1.01325


def build(case: np.lib.npyio.NpzFile) -> pandapipes.pandapipesNet:
    z_per_bar, temperature_k = float(case["z_per_bar"]), float(case["temperature_k"])
    fluid = Fluid(
        "gas",
        "gas",
        density=FluidPropertyConstant(float(case["normal_density_kg_m3"])),
        viscosity=FluidPropertyConstant(float(case["viscosity_pa_s"])),
        molar_mass=FluidPropertyConstant(float(case["molar_mass_kg_kmol"])),
        heat_capacity=FluidPropertyConstant(2200.0),
        compressibility=FluidPropertyLinear(z_per_bar, 1.0),
        der_compressibility=FluidPropertyConstant(z_per_bar),
    )
    net, supply_barg = pandapipes.create_empty_network(fluid=fluid), case["supply_bara"] - ATMOSPHERE_BAR
    pandapipes.create_junctions(net, int(case["nodes"]), supply_barg.max(), temperature_k)
    pandapipes.create_pipes_from_parameters(
        net,
        case["from_node"],
        case["to_node"],
        case["length_km"],
        case["diameter_mm"],
        k_mm=case["roughness_mm"],
    )
    pandapipes.create_ext_grids(net, case["supply_node"], supply_barg, temperature_k, type="pt")
    pandapipes.create_sinks(net, case["exit_node"], case["exit_kg_s"])
    return net


def main(case_path: str, result_path: str, repeats: str) -> None:
    net, cpu_s = build(np.load(case_path)), {}
    for use_numba in (True, False):
        runs_s = []
        for _ in range(1 + int(repeats)):  # the first compiles, and warms up
            started = time.process_time()
            pandapipes.pipeflow(
                net, friction_model="colebrook", use_numba=use_numba, max_iter_hyd=100, max_iter_colebrook=100
            )
            runs_s.append(time.process_time() - started)
        cpu_s[use_numba] = min(runs_s[1:])
    np.savez(
        result_path,
        pressure_bara=net.res_junction.p_bar.to_numpy() + ATMOSPHERE_BAR,
        with_numba_s=cpu_s[True],
        without_numba_s=cpu_s[False],
        version=pandapipes.__version__,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
