"""Finding gross errors by their normalised residuals, and leaving them out of the fit."""

from statistics import NormalDist

import numpy as np

from linepack.hydraulics.estimation.algebra.normal import LEAST_REDUNDANCY, Deletions
from linepack.hydraulics.estimation.equations import HIGHEST_PA, signed_root
from linepack.hydraulics.estimation.fit import MOST_PACKING, SETTLING_ROUNDS, Fit
from linepack.model.table import Flags, Floats, Ints

_SUSPECT_SIGMAS = 5.0
_FALSE_ALARMS = 1e-4  # for each island and day; it raises the limit where there are many gauges
# The slack of a network in motion is wide already, so less margin is needed beyond it.
_SUSPECT_SIGMAS_IN_MOTION, _FALSE_ALARMS_IN_MOTION = 3.7, 1e-2
_BEYOND_NOISE_SIGMAS = 8.0  # of the instrument's own: a smaller error needs the full margin
_IMMODEST_SIGMAS = 6.5  # for a meter that would be off by more than it reads: friction is likelier
_JUMPED_SIGMAS = 1.5  # enough to confirm a fault that the reading's own jump has shown
_WILD_SIGMAS = 100.0  # a fit that held such an error is a poor start for the next
_OUTLANDISH_RATIO = 1.5  # between a gauge and its level's median
_MOST_READMISSIONS = 3
# With more wrong gauges, or more wrong meters, than both of these, the rest cannot be trusted to judge.
_MOST_WRONG, _MOST_WRONG_SHARE = 10, 0.25
_MOST_ROUNDS = 16
_MOST_IN_A_ROUND = 150


def screen(fit: Fit) -> None:
    """Fit, leaving out what contradicts the rest. An island that never comes clean has not converged."""
    quiet, readmissions = 0, np.zeros(len(fit.reads), np.int64)
    for count in range(_MOST_ROUNDS):
        fit.converge()
        residuals = Residuals(fit)
        # What only a first guess, or a poor linearisation, made look gross.
        cleared = fit.is_left_out & ~residuals.is_gross() & (readmissions < _MOST_READMISSIONS)
        cleared &= fit.has_converged[fit.island]
        found, _ = take_out_worst(fit, residuals)
        if count == _MOST_ROUNDS - 1:
            break
        quiet = 0 if found.any() or cleared.any() else quiet + 1
        is_stale = fit.respread(is_clean=quiet > 0) or not fit.has_converged.all()
        if quiet and (not is_stale or quiet == SETTLING_ROUNDS):
            break
        fit.is_left_out = (fit.is_left_out | found) & ~cleared
        readmissions += cleared
        fit.restart(fit.islands_with(fit.reads[found & (residuals.size > _WILD_SIGMAS)]))
    fit.has_converged &= ~fit.islands_with(fit.reads[found | _outnumbering(fit)])


def _outnumbering(fit: Fit) -> Flags:
    kind = 2 * fit.island + fit.is_pressure
    wrong, count = np.bincount(kind, fit.is_left_out), np.bincount(kind)
    return np.asarray(wrong[kind] > np.maximum(_MOST_WRONG, _MOST_WRONG_SHARE * count[kind]))


def leave_out_outlandish(fit: Fit) -> None:
    """Readings that could drag the first fit far astray, such as a dead gauge's. The rest judge them."""
    level_pa = fit.level_pressures()[fit.unknowns.home[fit.reads]]
    is_far = (fit.value > _OUTLANDISH_RATIO * level_pa) | (fit.value < level_pa / _OUTLANDISH_RATIO)
    is_huge = np.abs(fit.value) > fit.equations.possible_sm3_s[fit.reads]
    fit.is_left_out = np.where(fit.is_pressure, is_far, is_huge)


def is_immodest(fit: Fit, error: Floats) -> Flags:
    """The meters that would be off by more than they read. One that reads zero may well be dead."""
    return np.asarray(~fit.is_pressure & (np.abs(error) > np.abs(fit.value)) & (fit.value != 0))


def _rarely_passed(chance: float, island: Ints) -> Floats:
    """For each reading: the sigmas that any sound one of its island passes with this chance."""
    counts, place = np.unique(np.bincount(island), return_inverse=True)
    return np.array([-NormalDist().inv_cdf(chance / (2 * count)) for count in counts.tolist()])[place][island]


class Residuals:
    """Each reading's residual and that residual's variance, in the units of its unknown."""

    def __init__(self, fit: Fit) -> None:
        self._fit, scale = fit, fit.scale()
        self.own = (fit.sigma * scale) ** 2
        self.residual = (fit.value - fit.fitted()) * scale
        self.variance = self.own + np.where(fit.is_left_out, 1.0, -1.0) * fit.variance[fit.reads]
        self.size = self.test(self.residual, self.variance)[0]
        self.limit = np.maximum(_SUSPECT_SIGMAS, _rarely_passed(_FALSE_ALARMS, fit.island))
        if fit.slack.shared_friction:
            error = np.where(
                fit.is_left_out, self.residual / scale, self.test(self.residual, self.variance)[1]
            )
            is_clear = np.abs(error) > _BEYOND_NOISE_SIGMAS * fit.sigma
            lower = np.maximum(_SUSPECT_SIGMAS_IN_MOTION, _rarely_passed(_FALSE_ALARMS_IN_MOTION, fit.island))
            self.limit = np.select([is_immodest(fit, error), is_clear], [_IMMODEST_SIGMAS, lower], self.limit)
        self.has_jumped = (
            fit.is_left_out & (self.residual / scale * fit.jump > fit.jump**2 / 2) & (fit.jump != 0)
        )
        self.limit[self.has_jumped] = _JUMPED_SIGMAS
        self.is_packing = np.arange(len(fit.reads)) >= len(fit.tag)
        self._throughput = fit.equations.throughput(fit.state)[fit.island]

    def is_gross(self) -> Flags:
        return np.asarray(self.size > self.limit)

    def test(self, residual: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The normalised residuals, and each fitted reading's error if it alone is wrong."""
        fit = self._fit
        variance = np.where(variance > LEAST_REDUNDANCY * self.own, variance, np.inf)
        error = residual * self.own / variance
        # A pressure's error is found in its square.
        as_read = np.where(
            fit.is_pressure, fit.value - signed_root(fit.value * np.abs(fit.value) - error), error
        )
        return np.abs(residual) / np.sqrt(variance), as_read

    def would_turn(self, error: Floats) -> Flags:
        """Whether each error would have gas run backwards at a one-way point whose meter shows none."""
        fit = self._fit
        return fit.is_one_way & (fit.value >= 0) & (fit.value - error < -0.2 * np.abs(error))

    def is_plausible(self, error: Floats) -> Flags:
        """Whether each reading, less its error, is a value that the network could have."""
        fit = self._fit
        truth = fit.value - error
        is_flow = ~self.would_turn(error) & (np.abs(truth) < fit.equations.possible_sm3_s[fit.reads])
        is_packing = np.abs(truth) <= MOST_PACKING * self._throughput
        is_pressure = (truth > 0) & (truth <= HIGHEST_PA)
        return np.where(fit.is_pressure, is_pressure, np.where(self.is_packing, is_packing, is_flow))


def take_out_worst(fit: Fit, residuals: Residuals) -> tuple[Flags, float]:
    """The largest normalised residual, over and over, each time as if the fit were redone without it.

    Also gives how much less unlikely the rest then are.
    """
    deletions = Deletions(residuals.residual, residuals.variance, residuals.own, _MOST_IN_A_ROUND)
    found = np.zeros(len(fit.reads), bool)
    # Beside a huge error the linearisation is poor, so the small ones wait for the next fit.
    largest = np.zeros(fit.unknowns.islands)
    np.maximum.at(largest, fit.island, residuals.size * ~fit.is_left_out)
    limit = np.maximum(residuals.limit, np.minimum(largest[fit.island] / 10, _WILD_SIGMAS))
    for _ in range(_MOST_IN_A_ROUND):
        size, error = residuals.test(deletions.residual, deletions.variance)
        size[fit.is_left_out | found | ~(size > limit)] = 0.0
        top = np.argmax(size)
        if not size[top]:
            break
        # Of the equally large, a plausible one; then a pressure, whose absence bends the fit least.
        tied = np.flatnonzero((fit.island == fit.island[top]) & (size > 0.999 * size[top]))
        worst = tied[np.lexsort((~fit.is_pressure[tied], ~residuals.is_plausible(error)[tied]))[0]]
        deletions.take_out(worst, fit.covariance_with(worst))
        found[worst] = True
    return found, float(deletions.saved)
