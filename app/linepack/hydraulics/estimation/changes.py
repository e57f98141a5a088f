"""How fast every pressure and flow is changing, fitted to the rates of the gauges and meters.

Differentiated in time, the pipe law ties the rates at a pipe's two ends to the rate of its flow. So a few
gauges give the rate at every node, and a reading that moved while nothing around it did stands out.
"""

from dataclasses import dataclass

import numpy as np

from linepack.hydraulics.estimation.algebra.normal import Deletions
from linepack.hydraulics.estimation.fit import Fit
from linepack.hydraulics.estimation.gauges import FLOW_SIGMA_FLOOR_SM3_S, Gauges
from linepack.hydraulics.estimation.storage import FAST_PRESSURE_PER_S, Storage
from linepack.hydraulics.topology import totals
from linepack.model.table import Flags, Floats
from linepack.physics.constants import S_PER_H

# Standard deviations, as shares for each second.
FAST_FLOW_PER_S = 0.2 / S_PER_H  # of a flow whose rate no meter gives
_LOSS_PER_S = 0.05 / S_PER_H  # of a pipe's loss: the error that its uncertain friction makes in its rate
_QUICKENING_PER_S = 0.05 / S_PER_H  # of the throughput: uneven quickening that the meters do not show
_OWN_CHANGE = 0.1  # the share of a point's change that the pipes beside it may be taking up
_GROSS_SIGMAS = 4.0
_JUMP_SIGMAS = 2.3  # for an error that is just the reading's own change, where that is beyond all noise
_CLEAR_SIGMAS = 6.0
_UNANSWERED = 0.6  # a jump: at least this share of a reading's change has no echo in the others
_FRESH_S = (
    360.0  # a real step of flow is taken to be at least this old, and so to show in its node's pressure
)
_MOST_ROUNDS, _MOST_IN_A_ROUND, _MOST_WRONG_SHARE = 3, 150, 0.25


@dataclass(frozen=True, eq=False)
class Changes:
    """Rates for each second, over the span that ends now."""

    span_s: float
    rate: Floats  # of each unknown
    variance: Floats
    gain_variance: Floats  # of the rate at which each island gains gas now
    quickening_sigma: Floats  # of each island: how unevenly its pressures' rates change, in Pa/s²
    is_unknown: Flags  # the unknowns that no trusted reading gives a rate
    is_seen: Flags  # the islands whose gauges give rates that agree
    jump: Floats  # of each reading: the part of its change that the network does not bear out
    disputed: Floats  # of each unknown: such a part, where it may still be real


def fit_changes(fit: Fit, gauges: Gauges, storage: Storage) -> Changes | None:
    """`fit` gives the flows at which the laws are linearised. None where no gauge has a rate."""
    has_rate = np.isfinite(gauges.rate) & np.isfinite(gauges.rate_sigma)
    if not (has_rate & fit.is_pressure[: len(gauges)]).any():
        return None
    problem = _Problem(fit, gauges, storage, has_rate)
    for count in range(_MOST_ROUNDS):
        problem.solve()
        if count == _MOST_ROUNDS - 1 or not problem.take_out_gross():
            break
    return problem.result()


class _Problem:
    """Linear, and with the rows and the unknowns of the fit."""

    def __init__(self, fit: Fit, gauges: Gauges, storage: Storage, has_rate: Flags) -> None:
        self.fit, self.storage, self.has_rate = fit, storage, has_rate
        unknowns, count = fit.unknowns, len(gauges)
        self.reads, self.is_pressure = fit.reads[:count], fit.is_pressure[:count]
        self.island, self.normal = fit.island[:count], fit.normal.unfactored()
        self.span_s = float(np.median(gauges.span_s[has_rate & self.is_pressure]))
        self.spans_s = np.nan_to_num(gauges.span_s)
        self.scale = np.where(self.is_pressure, 2 * storage.pressure_pa[unknowns.home[self.reads]], 1.0)
        self.value = np.where(has_rate, gauges.rate, 0.0) * self.scale
        least = np.where(self.is_pressure, 1.0, FLOW_SIGMA_FLOOR_SM3_S) / self.span_s
        self.own = (np.fmax(gauges.rate_sigma, least) * self.scale) ** 2
        self.is_used = has_rate & ~fit.is_left_out[:count]
        self.throughput = fit.equations.throughput(fit.state)

    def solve(self) -> None:
        fit, unknowns, used = self.fit, self.fit.unknowns, self.is_used
        weight = np.where(used, 1 / self.own, 0.0)
        by_readings = totals(self.reads, weight, unknowns.size)
        self.is_unknown, right_side = by_readings == 0, totals(self.reads, weight * self.value, unknowns.size)
        as_read = right_side / np.where(self.is_unknown, 1.0, by_readings)
        self.normal.factor(
            fit.linearised.entries, self._row_weight(as_read), by_readings + self._prior_weight()
        )
        self.rate = np.nan_to_num(self.normal.solve(right_side))
        self.variance = np.nan_to_num(self.normal.variances()).clip(min=0.0)

    def _row_weight(self, as_read: Floats) -> Floats:
        """Flows that change need not balance: the rate at which the pipes fill changes too."""
        unknowns, equations, storage = self.fit.unknowns, self.fit.equations, self.storage
        points, home = unknowns.points, unknowns.balance_home
        island, inward = unknowns.island[points], storage.point_sign * as_read[points]
        # No one meter, which may be wrong, is to set the scale.
        most = _QUICKENING_PER_S * self.throughput[island]
        net = totals(island, inward.clip(-most, most), unknowns.islands)
        self.quickening = np.hypot(net, _QUICKENING_PER_S * self.throughput) / storage.island_sm3_pa
        own = totals(storage.point_node, np.square(_OWN_CHANGE * as_read[points]), len(home))
        of_balances = (storage.regional_sm3_pa * self.quickening[unknowns.island[home]]) ** 2 + own
        of_balances += (equations.precision_sm3_s[home] / self.span_s) ** 2
        linear = self.fit.linearised
        of_laws = (_LOSS_PER_S * linear.typical_need) ** 2 + (equations.law_precision / self.span_s) ** 2
        return np.concatenate([1 / of_balances, (linear.weight[len(home) :] > 0) / of_laws])

    def _prior_weight(self) -> Floats:
        """What is assumed of the rates that nothing reads."""
        unknowns, equations = self.fit.unknowns, self.fit.equations
        sigma = equations.capacity_sm3_s / self.span_s
        points, least = unknowns.points, equations.precision_sm3_s / self.span_s
        # A flow that the fit could not find may be anything.
        usual = FAST_FLOW_PER_S * np.abs(self.fit.state) + least
        is_metered = np.bincount(self.reads, minlength=unknowns.size) > 0
        usual += ~is_metered * _QUICKENING_PER_S * self.throughput[unknowns.island]
        sigma[points] = np.where(self.is_unknown, usual, sigma)[points]
        sigma[unknowns.is_shut] = least[unknowns.is_shut]
        # One assumption for each pressure level, shared among its junctions.
        in_level = np.bincount(unknowns.level)[unknowns.level]
        sigma[unknowns.pressures] = 2 * FAST_PRESSURE_PER_S * self.storage.pressure_pa**2 * np.sqrt(in_level)
        sigma[unknowns.friction] = 1e-6 / self.span_s
        return 1 / sigma**2

    def take_out_gross(self) -> bool:
        residual = self.value - self.rate[self.reads]
        deletions = Deletions(residual, self.own - self.variance[self.reads], self.own, _MOST_IN_A_ROUND)
        before = self.is_used.sum()
        for _ in range(_MOST_IN_A_ROUND):
            share = deletions.residual * self.own / deletions.variance / self.value
            excess = (
                self.is_used * deletions.sizes() / np.where(self._is_jump(share), _JUMP_SIGMAS, _GROSS_SIGMAS)
            )
            if not excess.max() > 1:
                break
            worst = int(np.argmax(excess))
            deletions.take_out(worst, self.normal.covariance_with(self.reads[worst])[self.reads])
            self.is_used[worst] = False
        return bool(self.is_used.sum() < before)

    def _is_jump(self, share: Floats) -> Flags:
        """`share` is the part of each reading's change that the others do not bear out."""
        is_clear = self.value**2 > _CLEAR_SIGMAS**2 * self.own
        return np.asarray(is_clear & (share > _UNANSWERED) & (share < 1 / _UNANSWERED))

    def _may_be_real(self, is_out: Flags) -> Flags:
        """A step of flow in the last minutes has not reached far. Only the pressure beside it can deny it."""
        unknowns, storage = self.fit.unknowns, self.storage
        junctions, home = len(storage.pressure_pa), unknowns.home[self.reads]
        sm3_pa = totals(unknowns.balance_home, storage.balance_sm3_pa, junctions)
        to_pa, island = self.span_s / (2 * storage.pressure_pa), unknowns.island[unknowns.pressures]
        rise_pa = self.rate[unknowns.pressures] * to_pa
        rise_pa -= (totals(island, sm3_pa * rise_pa, unknowns.islands) / storage.island_sm3_pa)[island]
        sigma_pa = np.sqrt(self.variance[unknowns.pressures]) * to_pa

        sign = np.zeros(unknowns.size)
        sign[unknowns.points] = storage.point_sign
        step_sm3_s = sign[self.reads] * (self.value - self.rate[self.reads]) * self.span_s
        nearby_sm3_pa = totals(unknowns.balance_home, storage.regional_sm3_pa, junctions)[home]
        answer_pa = np.sign(step_sm3_s) * rise_pa[home] + sigma_pa[home]
        is_answered = (step_sm3_s != 0) & (answer_pa * nearby_sm3_pa > np.abs(step_sm3_s) * _FRESH_S)
        # A gauge and a meter that jump at one place bear each other out.
        both = np.intersect1d(home[is_out & self.is_pressure], home[is_out & ~self.is_pressure])
        return np.asarray(is_answered | np.isin(home, both))

    def result(self) -> Changes:
        unknowns, storage, is_out = self.fit.unknowns, self.storage, self.has_rate & ~self.is_used

        def count(which: Flags) -> Floats:
            return totals(self.island, which.astype(np.float64), unknowns.islands)

        is_seen = count(self.is_used & self.is_pressure) > 0
        is_seen &= count(is_out) <= np.maximum(_MOST_WRONG_SHARE * count(self.has_rate), 1)
        residual = self.value - self.rate[self.reads]
        is_jump = is_out & is_seen[self.island] & self._is_jump(residual / self.value)
        is_jump &= residual**2 > _JUMP_SIGMAS**2 * (self.own + self.variance[self.reads])
        is_jump &= ~self._may_be_real(is_out)
        unexplained = np.where(is_out, residual / self.scale * self.spans_s, 0.0)

        gradient = np.zeros(unknowns.size)
        per_pa = totals(unknowns.balance_home, storage.balance_sm3_pa, len(storage.pressure_pa))
        gradient[unknowns.pressures] = per_pa / (2 * storage.pressure_pa)
        gradient[unknowns.points] = storage.point_sign * self.span_s / 2
        spread = gradient * np.nan_to_num(self.normal.solve(gradient))
        return Changes(
            span_s=self.span_s,
            rate=self.rate,
            variance=self.variance,
            gain_variance=totals(unknowns.island, spread, unknowns.islands).clip(min=0.0),
            quickening_sigma=self.quickening,
            is_unknown=self.is_unknown,
            is_seen=is_seen,
            jump=unexplained * is_jump,
            disputed=totals(self.reads, np.abs(unexplained) * ~is_jump, unknowns.size),
        )
