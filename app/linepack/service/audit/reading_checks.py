"""Whether the raw readings still bear out what a record took from them."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from math import isclose

import numpy as np

from linepack.files.parsing.units import to_samples
from linepack.ledger.case import Case
from linepack.ledger.tolerance import RELATIVE
from linepack.model.gasday import ONE_DAY, local_text
from linepack.model.network import Tags
from linepack.model.notice import listing
from linepack.model.readings import Quality
from linepack.model.snapshot import Carried, Rule, TagValues
from linepack.regulation.snapshot import screening, volumes
from linepack.regulation.snapshot.inputs import Inputs
from linepack.regulation.snapshot.sampler import Sampler
from linepack.service.audit.hindsight import PastArchive
from linepack.store.ledger.audit import Receipts

_MOST_TRIES = 50


def check_sources(case: Case, receipts: Receipts) -> Iterator[str]:
    """A reading that came later, even for the same tag and time, is no damage."""
    if lost := _lost_samples(case, receipts):
        yield f"Readings that it used are changed or gone: {listing(lost)}."
    snapshot = case.snapshot
    if not np.isnan(snapshot.points.integrated_sm3).all() and (names := _ever(case, receipts, _integrals)):
        yield f"The flow readings no longer give the volume that it integrated for {listing(names)}."
    if (snapshot.carried != Carried() or len(snapshot.departed)) and (
        names := _ever(case, receipts, _earlier)
    ):
        yield f"The readings no longer give what it took from earlier days: {listing(names)}."


def _lost_samples(case: Case, receipts: Receipts) -> list[str]:
    """The samples near 07:00, then the earlier ones that the rates of change rest on."""
    values, earlier = case.snapshot.tags, case.snapshot.earlier
    lost = _lost(case.network.tags, values, receipts)
    if earlier is not None:
        lost += _lost(case.network.tags, earlier.as_values(), receipts)
    return lost


def _lost(tags: Tags, values: TagValues, receipts: Receipts) -> list[str]:
    open_ = (values.rule >= Rule.SAMPLE) & (values.rule <= Rule.LAST_GOOD)
    if not open_.any():
        return []
    times = values.time_us[open_]
    samples = to_samples(receipts.between(int(times.min()), int(times.max()), tags.id[open_])[0], tags)
    used = values.take(samples.tag)
    as_marked = (used.rule >= Rule.WINDOW) | ((samples.quality == Quality.HELD) == (used.rule == Rule.HELD))
    same = (samples.time_us == used.time_us) & (samples.raw_value == used.raw_value)
    same &= screening.marked_good(samples) & as_marked & np.isclose(samples.value, used.value, RELATIVE, 0)
    open_[samples.tag[same]] = False
    return [f"{tags.id[row]} at {local_text(values.time_us[row])}" for row in np.flatnonzero(open_)]


def _ever(case: Case, receipts: Receipts, differing: Callable[[Case, PastArchive], set[str]]) -> list[str]:
    """What differs whichever batch is taken as the last that the job saw.

    The clock gives the likeliest. But a batch that was still loading was not seen, and clocks can be wrong.
    """
    likeliest = receipts.last_batch(case.revision.provenance.created_at)
    archive = PastArchive(receipts, case.networks, case.causes, likeliest)
    names = differing(case, archive)
    others = archive.batches_seen - {
        max((each for each in archive.batches_seen if each <= likeliest), default=0)
    }
    for last_batch in sorted(others, key=lambda batch: abs(batch - likeliest))[:_MOST_TRIES]:
        if names:
            names &= differing(case, replace(archive, last_batch=last_batch))
    return sorted(names)


def _integrals(case: Case, archive: PastArchive) -> set[str]:
    day, stored_sm3 = case.revision.gas_day, case.snapshot.points.integrated_sm3
    inputs, fetch = (
        Inputs(case.network, case.snapshot.tags, case.method),
        partial(archive.samples, case.network),
    )
    again_sm3, _ = volumes.integrate_flows(inputs, fetch, day, archive.corrections(day - ONE_DAY, day))
    return set(case.network.points.id[~np.isnan(stored_sm3) & ~np.isclose(again_sm3, stored_sm3, RELATIVE)])


def _earlier(case: Case, archive: PastArchive) -> set[str]:
    again = Sampler(archive, case.method).snapshot(case.network, case.snapshot.time_us)
    stored, found = (
        {**asdict(each.carried), "departed points": each.departed.to_lists()}
        for each in (case.snapshot, again)
    )
    return {name for name in stored if not _close(stored[name], found[name])}


def _close(one: object, other: object) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return _close(sorted(one.items()), sorted(other.items()))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_close, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=RELATIVE)
    return one == other
