"""Pressures that the readings reach but do not fix, such as the far end of a thin spur."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from linepack.hydraulics.estimation import observability
from linepack.hydraulics.estimation.equations import HIGHEST_PA
from linepack.hydraulics.estimation.fit import Fit
from linepack.model.table import Flags, Floats

_FITTED_SHARE = 0.35  # of its level's squared pressure: with a wider error, the fit's value says nothing
_DEEPEST = 0.85  # the share of its squared pressure that a branch may lose: an end at 40 % of its start
_LIKELY = 0.3  # of the most that it can lose
_LEAST_SHARE = 0.01  # the standard deviation of a bounded pressure is at least this


@dataclass(frozen=True, eq=False)
class LoosePressures:
    """For each node. NaN where the pressure is determined, and where no reading reaches it."""

    pressure_pa: Floats
    sigma_pa: Floats
    is_bounded: Flags  # the value is not the fit's, but lies between physical bounds


def loose_pressures(fit: Fit, is_known: Flags) -> LoosePressures:
    """The fit's value where that means anything. Else a little below the nearest pressure that does."""
    unknowns = fit.unknowns
    value, sigma = (column[unknowns.pressures] for column in observability.values(fit))
    level_pa = fit.level_pressures()
    is_open = ~is_known[unknowns.pressures] & ~np.isnan(level_pa)
    is_open &= fit.has_converged[unknowns.island[unknowns.pressures]]
    is_telling = np.sqrt(fit.variance[unknowns.pressures]) <= _FITTED_SHARE * level_pa**2
    is_fitted = is_open & is_telling & (value > 0) & (value <= HIGHEST_PA)
    pressure_pa, sigma_pa = np.where(is_fitted, [value, sigma], np.nan)
    sources = np.flatnonzero(is_known[unknowns.pressures] | is_fitted)
    if (is_open & ~is_fitted).any() and sources.size:
        from scipy.sparse.csgraph import dijkstra

        most, _, source = dijkstra(_losses(fit), False, sources, return_predecessors=True, min_only=True)
        rows = np.flatnonzero(is_open & ~is_fitted & np.isfinite(most))
        start_pa = value[source[rows]]
        lost = np.minimum(most[rows] / start_pa**2, _DEEPEST)
        # Where the metered flows would leave no pressure at all, the branch loses all that it can.
        pressure_pa[rows] = start_pa * np.sqrt(1 - np.where(is_telling[rows], 1.0, _LIKELY) * lost)
        spread = np.maximum((1 - np.sqrt(1 - lost)) / 3, _LEAST_SHARE)
        sigma_pa[rows] = np.hypot(start_pa * spread, np.minimum(sigma[source[rows]], level_pa[rows] / 4))
    is_bounded = ~is_fitted & ~np.isnan(pressure_pa)
    node = unknowns.junction
    return LoosePressures(pressure_pa[node], sigma_pa[node], is_bounded[node])


def _losses(fit: Fit) -> csr_array:
    """Between junctions, the fall of squared pressure at full flow; that of one pipe where several run."""
    start, end, need = fit.equations.full_losses()
    size, usable = len(fit.unknowns.level), np.flatnonzero(np.isfinite(need))
    usable = usable[np.argsort(need[usable], kind="stable")]
    usable = usable[np.unique(start[usable] * size + end[usable], return_index=True)[1]]
    return csr_array((need[usable] + 1.0, (start[usable], end[usable])), shape=(size, size))
