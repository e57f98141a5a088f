"""The network model in the daily job (Art. 28, 34)."""

import numpy as np

from linepack.model.scenario import NetworkState
from linepack.model.table import Texts
from linepack.physics.pipelaw import PipeLaw
from linepack.regulation.inputs import Inputs


def run_model(inputs: Inputs, law: PipeLaw, link_state: Texts, before: int) -> NetworkState:
    """Fit the network to the tags in `inputs.usable(before)`. What they do not determine is NaN.

    No estimator is connected yet, so nothing is determined.
    """
    network = inputs.network
    return NetworkState(
        node_pressure_pa=np.full(len(network.nodes), np.nan),
        pipe_flow_sm3_s=np.full(len(network.pipes), np.nan),
        link_flow_sm3_s=np.full(len(network.links), np.nan),
        point_flow_sm3_s=np.full(len(network.points), np.nan),
        link_state=link_state,
    )
