"""The fixed pressures of a running network, once changes have been applied to it."""

from dataclasses import replace

import numpy as np

from linepack.errors import InputError
from linepack.hydraulics.topology import has_supply
from linepack.model.network import Network
from linepack.model.notice import listing
from linepack.model.scenario import Scenario


def require_a_supply(network: Network, before: Scenario, after: Scenario) -> None:
    """Refuse a flow at the entry that took up the balance, if that leaves its part with no pressure."""
    released = ~np.isnan(before.node_pressure_pa) & np.isnan(after.node_pressure_pa)
    if not released.any():
        return
    # With the links as they were: an entry that is also shut off on purpose is a plain island.
    left = released & ~has_supply(network, replace(after, link_state=before.link_state))
    points = network.points
    if (names := points.id[left[points.node] & np.isnan(before.point_flow_sm3_s)]).size:
        raise InputError(
            f"{listing(names)} takes up the balance at a fixed pressure. With its flow given, nothing fixes "
            "the pressure there. Add a `pressure` row for the node of the entry that makes up the difference."
        )


def release_shut_in(network: Network, before: Scenario, after: Scenario) -> Scenario:
    """Shut-in gas keeps its measured pressure only until a change joins it to a supply.

    It has no entry, so a pressure still fixed there would swallow or give gas without end.
    """
    if (after.link_state == before.link_state).all():
        return after
    points = network.points
    is_shut_in = after.node_pressure_pa == before.node_pressure_pa
    is_shut_in[points.node[points.is_entry & np.isnan(before.point_flow_sm3_s)]] = False
    supplies = replace(after, node_pressure_pa=np.where(is_shut_in, np.nan, after.node_pressure_pa))
    joined = has_supply(network, supplies) & ~has_supply(
        network, replace(supplies, link_state=before.link_state)
    )
    return replace(after, node_pressure_pa=np.where(is_shut_in & joined, np.nan, after.node_pressure_pa))
