"""Default settings for a nomination, which gives flows and pressure bounds but no set points."""

import numpy as np

from linepack.hydraulics.limits import node_bounds
from linepack.model.network import Network
from linepack.model.notice import Notice
from linepack.model.scenario import Change, Scenario


def default_settings(network: Network, scenario: Scenario) -> tuple[list[Change], Notice]:
    """The largest entry is held at its highest allowed pressure, and takes up the balance."""
    points = network.points
    node = int(points.node[np.argmax(np.nan_to_num(scenario.point_flow_sm3_s) * points.sign)])
    pressure_pa = float(np.nan_to_num(node_bounds(network, scenario)[1][node], nan=70e5))
    note = Notice("default_settings", None, "The nomination sets no pressure or station: defaults are used.")
    return [Change("node", node, "pressure", pressure_pa)], note
