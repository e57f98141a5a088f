"""Gases and pipes for the physics tests."""

import numpy as np

from linepack.model.gas import COMPONENTS, Formulas, Gas
from linepack.model.network import Pipes
from linepack.physics.gas import kay_properties
from linepack.physics.pipelaw import PipeLaw


def gas_of(mol_percent):
    """From the leading components, in the order of AGA8."""
    composition = np.zeros(len(COMPONENTS))
    composition[: len(mol_percent)] = np.array(mol_percent) / 100
    return Gas(*kay_properties(composition).tolist(), composition=tuple(composition.tolist()))


METHANE = gas_of([100])
# NIST's Gulf Coast gas (Eric W. Lemmon; public domain).
GULF_COAST = gas_of([96.5222, 0.2595, 0.5956, 1.8186, 0.4596, 0.0977, 0.1007, 0.0473, 0.0324, 0.0664])


def law_of(count=1, rise_m=0.0, temperature_k=283.15, gas=GULF_COAST, formulas=None, **columns):
    """Pipes of 50 km and 500 mm, unless told otherwise."""
    columns = {"length_m": 50e3, "diameter_m": 0.5} | columns
    pipes = Pipes.of(id=[f"P{row}" for row in range(count)], from_node=0, to_node=1, zone="Z", **columns)
    return PipeLaw(pipes, np.full(count, rise_m), np.full(count, temperature_k), gas, formulas or Formulas())


def one(value):
    return np.array([value], float)
