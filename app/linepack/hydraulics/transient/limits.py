"""Watching the nodes' pressures for the first time that each passes a limit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from linepack.hydraulics.transient.result import Breach
from linepack.model.network import Network
from linepack.model.table import Floats, Texts

SYSTEM = "system"
_SLACK = 1e-7  # a pressure held right on its limit does not break it


@dataclass(frozen=True, eq=False)
class NodeLimits:
    """The tightest limit at each node: its own, those of the pipes that end there, or the system's."""

    cause: str
    sign: float  # 1 for minima, -1 for maxima
    limit_pa: Floats
    limit_of: Texts

    @classmethod
    def minima(cls, network: Network, system_pa: float) -> Self:
        return cls._tightest(network, "min_pressure", 1.0, system_pa)

    @classmethod
    def maxima(cls, network: Network) -> Self:
        return cls._tightest(network, "max_pressure", -1.0, np.nan)

    @classmethod
    def _tightest(cls, network: Network, cause: str, sign: float, system_pa: float) -> Self:
        nodes, pipes = network.nodes, network.pipes
        pipe_pa = np.where(pipes.in_service, getattr(pipes, f"{cause}_pa"), np.nan)
        every = np.arange(len(nodes))
        node = np.concatenate([every, every, pipes.from_node, pipes.to_node])
        limit_pa = np.concatenate(
            [getattr(nodes, f"{cause}_pa"), np.full(len(nodes), system_pa), pipe_pa, pipe_pa]
        )
        limit_of = np.concatenate([nodes.id, np.full(len(nodes), SYSTEM, object), pipes.id, pipes.id])
        order = np.argsort(-sign * limit_pa, kind="stable")
        tightest = order[np.unique(node[order], return_index=True)[1]]
        return cls(cause, sign, limit_pa[tightest], limit_of[tightest])

    def passed(
        self, times_s: tuple[float, float], before_pa: Floats, after_pa: Floats, found: dict[int, Breach]
    ) -> None:
        """Add to `found` the nodes that are newly past their limit, at the time that a straight line gives."""
        margin = self.sign * (after_pa - self.limit_pa)
        for node in np.flatnonzero(margin < -_SLACK * self.limit_pa).tolist():
            if node not in found:
                earlier = float(np.fmax(self.sign * (before_pa[node] - self.limit_pa[node]), 0.0))
                time_s = times_s[0] + (times_s[1] - times_s[0]) * earlier / (earlier - float(margin[node]))
                found[node] = Breach(
                    time_s, node, self.cause, float(self.limit_pa[node]), self.limit_of[node]
                )
