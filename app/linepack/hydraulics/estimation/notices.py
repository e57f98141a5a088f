"""What an estimate has to say: suspect gauges, and the parts that it could not determine."""

from collections.abc import Iterator

import numpy as np

from linepack.hydraulics.estimation.blame import Contradiction
from linepack.hydraulics.estimation.fit import Fit
from linepack.hydraulics.estimation.observability import impossible_flows
from linepack.hydraulics.topology import components
from linepack.model.network import Network
from linepack.model.notice import Notice, listing
from linepack.model.scenario import NetworkState
from linepack.model.table import Ints
from linepack.physics.constants import PA_PER_BAR, S_PER_H


def contradictions(network: Network, fit: Fit, found: list[Contradiction]) -> Iterator[Notice]:
    named: set[str] = set()
    for one in found:
        names = network.tags.id[fit.tag[one.readings]].tolist()
        if one.imbalance_sm3_s is not None:
            yield _unsteady(one.imbalance_sm3_s, names)
            continue
        for name, reading, error in zip(names, one.readings, one.errors, strict=True):
            if name not in named:
                named.add(name)
                yield _suspect(name, float(error), bool(fit.is_pressure[reading]), names)


def _unsteady(imbalance_sm3_s: float, meters: list[str]) -> Notice:
    message = (
        f"About {abs(imbalance_sm3_s) * S_PER_H:,.0f} Sm3/h {'more' if imbalance_sm3_s > 0 else 'less'} "
        "comes in than goes out. The model takes it that the line pack is moving."
    )
    if meters:
        message += f" A fault in {'one of ' * (len(meters) > 1)}{listing(meters, 24)} would look the same."
    return Notice("unsteady", meters[0] if len(meters) == 1 else None, message)


def _suspect(name: str, error: float, is_pressure: bool, rivals: list[str]) -> Notice:
    size = f"{abs(error) / PA_PER_BAR:,.2f} bar" if is_pressure else f"{abs(error) * S_PER_H:,.0f} Sm3/h"
    offset = f"{size} too {'high' if error > 0 else 'low'}"
    if len(rivals) == 1:
        message = f"{name} reads {offset}, by the other readings, and is left out of the model's fit."
    else:
        message = (
            f"{name} may read about {offset}. The readings contradict each other, but cannot tell whether "
            f"the fault is here or in {listing(other for other in rivals if other != name)}."
        )
    return Notice("suspect_gauge", name, f"{message} Check it, and reject the reading if it is wrong.")


def failures(network: Network, fit: Fit) -> Iterator[Notice]:
    """One for each island in which the fit did not converge."""
    island = fit.unknowns.island[fit.unknowns.junction]
    failed = np.flatnonzero(~fit.has_converged[island])
    for names in sorted(sorted(network.nodes.id[rows]) for _, rows in _by_label(island[failed], failed)):
        message = (
            f"No state of the network fits the readings around {listing(names)}, so the model neither "
            "fills nor checks anything there. Check the readings, their units and the states of the links."
        )
        yield Notice("no_fit", names[0], message)


def impossibilities(network: Network, fit: Fit) -> Iterator[Notice]:
    if names := sorted(network.pipes.id[impossible_flows(fit)]):
        message = (
            f"The readings would have the gas in {listing(names)} move faster than 100 m/s. A gauge or "
            "meter there is probably wrong, or a valve is closed, but no other reading can tell which."
        )
        yield Notice("impossible_flow", names[0], message)


def open_pressures(network: Network, fit: Fit, state: NetworkState) -> Iterator[Notice]:
    """One for each stretch of pipes in service whose nodes are not determined, named by its first pipe."""
    pipes, junction = network.pipes, fit.unknowns.junction
    is_open = np.isnan(state.node_pressure_pa)
    start, end = is_open[pipes.from_node], is_open[pipes.to_node]
    within, touching = pipes.in_service & start & end, np.flatnonzero(pipes.in_service & (start | end))
    part = components(len(junction), junction[pipes.from_node[within]], junction[pipes.to_node[within]])[
        junction
    ]
    nodes = dict(_by_label(part[is_open], np.flatnonzero(is_open)))
    is_ungauged = np.isnan(fit.level_pressures())
    notices = []
    for label, rows in _by_label(part[np.where(start, pipes.from_node, pipes.to_node)[touching]], touching):
        inside, names = junction[nodes[label]], sorted(pipes.id[rows])
        if not fit.has_converged[fit.unknowns.island[inside[0]]]:
            cause = "No state of the network fits them."
        elif is_ungauged[inside[0]]:
            cause = "That pressure level has no usable gauge."
        elif (fit.state[inside] <= 0).any() and (fit.variance[inside] < fit.state[inside] ** 2).any():
            cause = "The metered flows are more than the pipes can carry."
        else:
            cause = "It takes another gauge there, or a meter on the gas that passes."
        where = f"{listing(sorted(network.nodes.id[nodes[label]]))}, in {listing(names)}"
        message = f"The readings do not determine the pressure at {where}. {cause}"
        notices.append(Notice("undetermined", names[0], message))
    yield from sorted(notices, key=lambda notice: notice.element or "")


def open_flows(network: Network, state: NetworkState) -> Iterator[Notice]:
    names = [
        *sorted(network.pipes.id[np.isnan(state.pipe_flow_sm3_s)]),
        *sorted(network.points.id[np.isnan(state.point_flow_sm3_s)]),
        *sorted(network.links.id[np.isnan(state.link_flow_sm3_s)]),
    ]
    if names:
        yield Notice(
            "undetermined_flow", None, f"The readings do not determine the flow of {listing(names)}."
        )


def _by_label(label: Ints, rows: Ints) -> Iterator[tuple[int, Ints]]:
    order = np.argsort(label, kind="stable")
    labels, starts = np.unique(label[order], return_index=True)
    return zip(labels.tolist(), np.split(rows[order], starts)[1:], strict=True)
