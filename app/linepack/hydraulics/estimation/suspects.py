"""Gross errors: finding them by their normalised residuals, and what else could explain each."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from linepack.hydraulics.estimation.fit import Fit
from linepack.model.table import Flags, Floats, Ints

SUSPECT_SIGMAS = 5.0
_FALSE_ALARMS = 1e-4  # for each island and day; it raises the limit where there are many gauges
# Two explanations are rivals if their sums of squares differ by less: odds of about 90 to 1.
_RIVAL_MARGIN = 9.0
_MOST_PACKING = 0.2  # of the throughput; a larger imbalance is put down to a meter
_MOST_ROUNDS = 16
_MOST_IN_A_ROUND = 150
_QUIET_ROUNDS = 3
# A reading with a smaller share of its variance left in its residual is checked by nothing.
_LEAST_REDUNDANCY = 1e-9


@dataclass(frozen=True, eq=False)
class Contradiction:
    """One gross error, and the readings that could each account for it."""

    readings: Ints  # places in the fit
    errors: Floats  # reading less truth, if it is the one
    imbalance_sm3_s: float | None  # set where a moving line pack explains it, and no gauge is blamed


def screen(fit: Fit) -> list[Contradiction]:
    """Fit, leaving out what contradicts the rest. An island that never comes clean has not converged."""
    limit, quiet = _limits(fit), 0
    was_readmitted = np.zeros(len(fit.reads), bool)
    for count in range(_MOST_ROUNDS):
        fit.converge()
        residuals = _Residuals(fit)
        # An error that only a poor linearisation made look gross.
        cleared = fit.is_left_out & ~was_readmitted & (residuals.normalised() < limit)
        cleared &= fit.has_converged[fit.island]
        found = residuals.take_out_worst(limit)
        if count == _MOST_ROUNDS - 1:
            fit.has_converged &= ~fit.islands_with(fit.reads[found])
            break
        quiet = 0 if found.any() or cleared.any() else quiet + 1
        is_stale = fit.respread() or not fit.has_converged.all()
        if quiet and (not is_stale or quiet == _QUIET_ROUNDS):
            break
        fit.is_left_out = (fit.is_left_out | found) & ~cleared
        was_readmitted |= cleared
    return _share_blame(fit)


def _limits(fit: Fit) -> Floats:
    count = np.bincount(fit.island)[fit.island]
    return np.asarray(np.maximum(SUSPECT_SIGMAS, -ndtri(_FALSE_ALARMS / (2 * count))))


class _Residuals:
    """Each reading's residual and that residual's variance, in the units of its unknown."""

    def __init__(self, fit: Fit) -> None:
        self._fit, self.scale = fit, fit.scale()
        self._own = (fit.sigma * self.scale) ** 2
        self._residual = (fit.value - fit.fitted()) * self.scale
        self._variance = self._own + np.where(fit.is_left_out, 1.0, -1.0) * fit.variance[fit.reads]
        self._is_packing = np.arange(len(fit.reads)) >= len(fit.tag)
        self._throughput = fit.equations.throughput(fit.state)[fit.island]

    def normalised(self) -> Floats:
        return self._test(self._residual, self._variance)[0]

    def _test(self, residual: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The normalised residuals, and each fitted reading's error if it alone is wrong."""
        variance = np.where(variance > _LEAST_REDUNDANCY * self._own, variance, np.inf)
        return np.abs(residual) / np.sqrt(variance), residual * self._own / variance / self.scale

    def _is_plausible(self, error: Floats) -> Flags:
        """Whether each reading, less its error, is a value that the network could have."""
        fit, points = self._fit, self._fit.unknowns.points
        truth = fit.value - error
        turns = (fit.reads >= points.start) & (truth * np.sign(fit.value + fit.sigma) < -0.2 * np.abs(error))
        is_flow = ~turns & (np.abs(truth) < 2 * fit.equations.capacity_sm3_s[fit.reads])
        is_packing = np.abs(truth) <= _MOST_PACKING * self._throughput
        return np.where(fit.is_pressure, truth > 0, np.where(self._is_packing, is_packing, is_flow))

    def take_out_worst(self, limit: Floats) -> Flags:
        """The largest normalised residual, over and over, each time as if the fit were redone without it."""
        fit, residual, variance = self._fit, self._residual.copy(), self._variance.copy()
        found = np.zeros(len(residual), bool)
        # Beside a huge error the linearisation is poor, so the small ones wait for the next fit.
        largest = np.zeros(fit.unknowns.islands)
        np.maximum.at(largest, fit.island, self.normalised() * ~fit.is_left_out)
        limit = np.maximum(limit, np.minimum(largest[fit.island] / 10, 100.0))
        taken = np.empty((_MOST_IN_A_ROUND, len(residual)))
        for count in range(_MOST_IN_A_ROUND):
            size, error = self._test(residual, variance)
            size[fit.is_left_out | found] = 0.0
            if not (size > limit).any():
                break
            worst = self._likeliest(size, error, size > limit)
            shared = -np.nan_to_num(fit.normal.covariance_with(fit.reads[worst]))[fit.reads]
            shared -= taken[:count, worst] @ taken[:count]
            # No correlation exceeds one, whatever rounding says.
            most = np.sqrt(variance.clip(min=0.0))
            taken[count] = np.clip(shared / most[worst], -most, most)
            residual -= taken[count] * residual[worst] / most[worst]
            variance -= taken[count] ** 2
            found[worst] = True
        return found

    def _likeliest(self, size: Floats, error: Floats, is_over: Flags) -> int:
        """Of the equally large, a plausible one; then a pressure, whose loss bends the fit least."""
        fit = self._fit
        top = np.argmax(size * is_over)
        tied = np.flatnonzero((fit.island == fit.island[top]) & is_over & (size > 0.999 * size[top]))
        return int(tied[np.lexsort((~fit.is_pressure[tied], ~self._is_plausible(error)[tied]))[0]])

    def explain(self, reading: int) -> Contradiction:
        """Put a left-out reading back, on paper, and see which others then stand out as much."""
        fit = self._fit
        shared = np.nan_to_num(fit.normal.covariance_with(fit.reads[reading]))[fit.reads]
        pull = shared / self._variance[reading]
        variance = self._variance + pull * shared
        size, error = self._test(self._residual - pull * self._residual[reading], variance)
        size[reading] = np.abs(self._residual[reading]) / np.sqrt(self._variance[reading])
        error[reading] = self._residual[reading] / self.scale[reading]
        is_rival = (
            ~fit.is_left_out & (size**2 > size[reading] ** 2 - _RIVAL_MARGIN) & (pull * shared > variance / 4)
        )
        is_rival[reading] = True
        is_rival &= self._is_plausible(error)
        gauges, packing = is_rival & ~self._is_packing, is_rival & self._is_packing
        if packing.any() or (self._is_packing[reading] and not gauges.any()):
            imbalance = -error[fit.packing][fit.island[reading]]
            return Contradiction(np.flatnonzero(gauges), error[gauges], float(imbalance))
        rivals = np.flatnonzero(gauges) if gauges.any() else np.array([reading])
        return Contradiction(rivals, error[rivals], None)


def _share_blame(fit: Fit) -> list[Contradiction]:
    """Fit once more where the reading that was left out is not the only one that may be wrong.

    Each of n rivals stays in with its sigma widened by error / √n. The fit then lies amid their
    explanations, and its variance is the spread between them.
    """
    residuals = _Residuals(fit)
    blamed = np.flatnonzero(fit.is_left_out & fit.has_converged[fit.island])
    found = [residuals.explain(reading) for reading in blamed]
    is_left_out = fit.is_left_out.copy()
    is_left_out[blamed] = False
    for reading, one in zip(blamed, found, strict=True):
        if one.imbalance_sm3_s is not None:
            is_left_out[len(fit.tag) + fit.island[reading]] = True
        elif len(one.readings) == 1:
            is_left_out[one.readings] = True
        else:
            fit.doubt[one.readings] = np.hypot(fit.doubt[one.readings], one.errors / np.sqrt(len(one.errors)))
    if (is_left_out != fit.is_left_out).any():
        fit.is_left_out, had_converged = is_left_out, fit.has_converged
        for _ in range(_QUIET_ROUNDS):
            fit.converge()
            if not fit.respread() and fit.has_converged.all():
                break
        fit.has_converged &= had_converged
    error = fit.value - fit.fitted()
    return [
        Contradiction(one.readings, error[one.readings], None)
        if one.imbalance_sm3_s is None and len(one.readings) == 1
        else one
        for reading, one in zip(blamed, found, strict=True)
        if fit.has_converged[fit.island[reading]]
    ]
