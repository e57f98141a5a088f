"""The fit of a network that may be in motion, and whose friction may not be the register's.

Wide slack blames no sound gauge, but misses small faults and wastes a good register. So the fit starts
wide, and takes another slack only where the readings are much more likely under it.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from linepack.hydraulics.estimation.changes import fit_changes
from linepack.hydraulics.estimation.fit import Fit
from linepack.hydraulics.estimation.gauges import Gauges
from linepack.hydraulics.estimation.ramps import seen_ramp, usual_ramp
from linepack.hydraulics.estimation.screening import (
    Residuals,
    is_immodest,
    leave_out_outlandish,
    screen,
    take_out_worst,
)
from linepack.hydraulics.estimation.slack import Ramp, Slack
from linepack.hydraulics.estimation.storage import Storage
from linepack.model.network import Network
from linepack.model.table import Texts
from linepack.physics.pipelaw import PipeLaw

# A roughness of 0.3 to 5 times the register's moves the friction factor by about this much.
USUAL_FRICTION = Slack(packing=0.007, local_packing=0.0, friction=0.16, shared_friction=0.1)
_FIRST_GUESS = replace(USUAL_FRICTION, packing=0.25, local_packing=0.03)
_FIRST_STEPS, _TRIAL_STEPS = 6, 4

# Costs are -2 ln of a probability.
_FAULT = 20.0  # that one reading is wrong, and by just that much
_IMMODEST_FAULT = 15.0  # more, for a meter that would be off by more than it reads
_JUMPED_FAULT = 6.0  # the same, of a reading that has just jumped
_STEADY, _EXACT, _POOR = 2.0, 1.0, 6.0  # that the network is steady, and its register exact or poor
_EXACT_IN_MOTION = 10.0  # higher, since uneven packing can hide some rough pipes
_UNSEEN_RAMP = 12.0  # that the gauges' rates are false


def fit_in_motion(network: Network, law: PipeLaw, link_state: Texts, gauges: Gauges) -> Fit:
    """Screened, under the likeliest slack."""
    fit = Fit(network, law, link_state, gauges, _FIRST_GUESS)
    leave_out_outlandish(fit)
    fit.approach(_FIRST_STEPS)
    storage = Storage.of(network, law, fit)
    if changes := fit_changes(fit, gauges, storage):
        ramp, fit.jump[: len(gauges)] = seen_ramp(fit, storage, changes), changes.jump
    else:
        ramp = usual_ramp(fit, storage)
    fit.slack = replace(USUAL_FRICTION, ramp=ramp)
    fit.is_left_out |= fit.jump != 0
    screen(fit)

    cost = _cost(fit)
    slacks, extras = zip(*_other_slacks(fit, ramp), strict=True)
    trials = zip(_trials(fit, slacks), extras, strict=True)
    judged = ((trial, _expected_cost(trial, fit.slack, cost - extra), extra) for trial, extra in trials)
    trial, expected, extra = min(judged, key=lambda each: each[1] + each[2])
    if expected + extra < cost:
        screen(trial)
        if _cost(trial) + extra < cost:
            return trial
    return fit


def _trials(fit: Fit, slacks: Sequence[Slack]) -> Iterator[Fit]:
    """The fit under each slack in turn, a few steps on."""

    def begun(slack: Slack) -> Fit:
        trial = fit.copy(slack)
        with np.errstate(all="ignore"):  # a new thread does not inherit it
            trial.approach(_TRIAL_STEPS)
        return trial

    if not fit.normal.is_large:
        yield from map(begun, slacks)
        return
    # Most of the time then goes to factoring, which lets another thread run. Each holds factors of its own.
    fit.normal.make_room()
    with ThreadPoolExecutor(1) as thread:
        for one, other in zip(slacks[::2], slacks[1::2], strict=True):
            coming = thread.submit(begun, other)
            yield begun(one)
            yield coming.result()


def _other_slacks(fit: Fit, ramp: Ramp) -> list[tuple[Slack, float]]:
    """A steady network, an exact register, both, and a poor register. Each with the cost of assuming it."""
    steady, usual, unknowns = Slack(), fit.slack, fit.unknowns
    gain_sm3_s = np.bincount(
        unknowns.island[unknowns.balance_home], ramp.expected_sm3_s * np.ones(len(unknowns.balance_home))
    )
    sigma_sm3_s = np.hypot(fit.sigma[fit.packing], steady.packing * fit.equations.throughput(fit.state))
    unseen = min(float(np.square(gain_sm3_s / sigma_sm3_s).sum()), _UNSEEN_RAMP)
    return [
        (replace(steady, friction=usual.friction, shared_friction=usual.shared_friction), _STEADY + unseen),
        (replace(usual, friction=steady.friction, shared_friction=0.0), _EXACT_IN_MOTION),
        (steady, _STEADY + unseen + _EXACT),
        (replace(usual, friction=2 * usual.friction, shared_friction=2 * usual.shared_friction), _POOR),
    ]


def _expected_cost(trial: Fit, usual: Slack, to_beat: float) -> float:
    """If the readings that stand out under the trial's slack are wrong."""
    cost = _cost(trial)
    if cost > to_beat and trial.slack.friction < usual.friction:
        trial.find_variances()
        found, saved = take_out_worst(trial, Residuals(trial))
        cost += float(np.where(trial.jump != 0, _JUMPED_FAULT, _FAULT)[found].sum()) - saved
    trial.normal.make_room()
    return cost if np.isfinite(cost) else np.inf


def _cost(fit: Fit) -> float:
    """An island with no fit costs as much as if all its readings were wrong."""
    faults = np.where(fit.jump != 0, _JUMPED_FAULT, _FAULT) * fit.is_left_out
    faults += _IMMODEST_FAULT * (fit.is_left_out & is_immodest(fit, fit.value - fit.fitted()))
    failures = 2 * _FAULT * ~fit.has_converged[fit.island]
    cost = float(fit.unlikeliness()[fit.has_converged].sum() + faults.sum() + failures.sum())
    return cost if np.isfinite(cost) else np.inf
