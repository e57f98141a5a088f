"""How a stored figure arose: recomputed from its stored inputs, with the raw samples behind it."""

import json
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from linepack.files.units import to_samples, to_si
from linepack.model.gasday import ONE_DAY, local_text, start_of, to_microseconds
from linepack.model.method import METHOD_VERSION, Method
from linepack.model.readings import Quality, Samples
from linepack.model.snapshot import Rule
from linepack.model.table import Flags, optional
from linepack.regulation import screening, volumes
from linepack.regulation.calculation import Calculation, calculate
from linepack.regulation.claims import CAUSES
from linepack.regulation.explanation import Step, explain
from linepack.regulation.inputs import RULE_NAMES
from linepack.regulation.publishing import publish
from linepack.regulation.record import Record
from linepack.regulation.revision import Revision
from linepack.regulation.sampling import window_us
from linepack.regulation.snapshots import Sampler
from linepack.regulation.tolerance import differences
from linepack.service.context import Context
from linepack.service.days import case_of, find_revision
from linepack.service.hindsight import PastArchive
from linepack.store import audit, records
from linepack.store.database import Connection

_MOST_DIFFERENCES = 20
_MANY_TAGS = 40  # a step with more shows only the sample that each gave


@dataclass
class _Background:
    archive: PastArchive
    method: Method
    calculations: dict[date, Calculation] = field(default_factory=dict)

    def to_si(self, unit: str, quantity: str) -> tuple[float, float]:
        span = 2.0**30  # wide, so that the offset does not cost the scale its last digits
        zero, far = to_si(np.array([0.0, span]), unit, quantity).tolist()
        return (far - zero) / span, zero

    def calculation_on(self, day: date) -> Calculation | None:
        if day not in self.calculations and (network := self.archive.network_on(day)):
            snapshot = Sampler(self.archive, self.method).snapshot(network, to_microseconds(start_of(day)))
            self.calculations[day] = calculate(network, snapshot, self.method)
        return self.calculations.get(day)


def _archive_before(ctx: Context, connection: Connection, revision: Revision) -> PastArchive:
    own = audit.events_of(connection, "record.created", "record.corrected", day=revision.gas_day)
    seq = max(
        (e.seq for e in own if json.loads(e.data)["revision"] <= revision.provenance.revision), default=0
    )
    causes = [event for event in audit.events_of(connection, *CAUSES) if event.seq < seq]
    receipts = audit.Receipts(connection)
    last_batch = receipts.last_batch(revision.provenance.created_at)
    return PastArchive(receipts, partial(ctx.network, connection), causes, last_batch)


def get_explanation(
    ctx: Context, day: date, pipe: str | None = None, figure: str | None = None, revision: int | None = None
) -> dict[str, Any]:
    with ctx.database.reading() as connection:
        found = find_revision(connection, day, revision)
        case, stored = case_of(ctx, connection, found), records.load(connection, found)
        calculation = calculate(case.network, case.snapshot, case.method)
        background = _Background(_archive_before(ctx, connection, found), case.method, {day: calculation})
        explanation = explain(calculation, background, pipe, figure)
        steps = [_step(step, background) for step in explanation.steps]
    differing = list(islice(differences(stored, publish(calculation)), _MOST_DIFFERENCES))
    figures = _stored_figures(stored, pipe)
    named = {pipe, *(step["element"] for step in steps), *(tag for step in steps for tag in step["tags"])}
    return {
        "gas_day": day.isoformat(),
        "revision": found.provenance.revision,
        "status": found.status,
        "digest": found.digest,
        "made_up": ctx.demo,
        "pipe": pipe,
        "method": case.method.to_dict(),
        "matches_record": not differing,
        "note": _verdict(case.method, bool(differing)),
        "differences": [asdict(each) for each in differing],
        "figures": [
            {
                "name": name,
                "value": each.value,
                "unit": each.unit,
                "stored": figures.get(name),
                "step": each.step,
            }
            for name, each in explanation.figures.items()
        ],
        "steps": steps,
        "warnings": [asdict(each) for each in stored.warnings if pipe is None or each.element in named],
    }


def _stored_figures(stored: Record, pipe: str | None) -> dict[str, Any]:
    if pipe is None:
        return vars(stored.system)
    return next(iter(stored.pipes.take(stored.pipes.id == pipe).to_rows()), {})


def _verdict(method: Method, differs: bool) -> str:
    if not differs:
        return "Recomputed from the stored inputs; the result is the stored record."
    cause = "The record may be damaged: run `linepack verify`."
    if method.version != METHOD_VERSION:
        cause = f"It was made by version {method.version} of the method, and this is {METHOD_VERSION}."
    return f"These steps do NOT give the stored record. {cause}"


def _step(step: Step, background: _Background) -> dict[str, Any]:
    calculation, archive = background.calculations[step.gas_day], background.archive
    names = calculation.network.tags.id[list(step.tags)].tolist()
    document = {**vars(step), "gas_day": step.gas_day.isoformat(), "tags": names}
    del document["integrated"]
    samples, note = _samples(step, calculation, archive) if names else ([], "")
    first = step.gas_day - ONE_DAY if step.integrated else step.gas_day
    return document | {
        "inputs": [vars(each) for each in step.inputs],
        "result": vars(step.result),
        "note": f"{step.note} {note}".strip(),
        "samples": samples,
        "corrections": [
            vars(entry)
            | {
                "gas_day": entry.gas_day.isoformat(),
                "created_at": local_text(to_microseconds(entry.created_at)),
            }
            for entry in (archive.entries(first, step.gas_day) if names else ())
            if entry.tag in names
        ],
    }


def _samples(step: Step, calculation: Calculation, archive: PastArchive) -> tuple[list[dict[str, Any]], str]:
    """The readings of a step's tags, as received, and a note if one that was used is not among them."""
    network, values, now_us = calculation.network, calculation.snapshot.tags, calculation.snapshot.time_us
    wanted, window = np.isin(np.arange(len(network.tags)), step.tags), window_us(calculation.method)
    sampled = wanted & np.isin(values.rule, [Rule.SAMPLE, Rule.HELD, Rule.WINDOW, Rule.LAST_GOOD])
    first_us = int(values.time_us[sampled].min(initial=now_us - window))
    if step.integrated:
        first_us = to_microseconds(start_of(step.gas_day - ONE_DAY)) - volumes.LONG_GAP_US
    found, batch = archive.received(network, first_us, now_us + window, wanted)
    samples = to_samples(found, network.tags)
    if step.integrated:
        used, whole = _integrated(step, calculation, archive, samples, batch <= archive.last_batch)
    else:
        used = sampled[samples.tag] & screening.marked_good(samples)
        used &= (samples.time_us == values.time_us[samples.tag]) & (
            samples.value == values.value[samples.tag]
        )
        whole = bool(np.isin(np.flatnonzero(sampled), samples.tag[used]).all())
    near = (samples.time_us >= now_us - window) & (len(step.tags) <= _MANY_TAGS)
    shown = np.flatnonzero(used | near | step.integrated)
    batches = archive.receipts.batches(int(batch.min(initial=2**31 - 1)), int(batch.max(initial=0)))
    rows = []
    for row in shown[np.lexsort((samples.time_us[shown], samples.tag[shown]))].tolist():
        tag, receipt = samples.tag[row], batches.get(batch[row])
        rule = "integrated" if step.integrated else RULE_NAMES[values.rule[tag]]
        rows.append(
            {
                "tag": network.tags.id[tag],
                "sampled_at": local_text(samples.time_us[row]),
                "value": optional(found.value[row]),
                "unit": found.units[found.series[row]] or network.tags.unit[tag],
                "quality": Quality(found.quality[row]).name.lower(),
                "used": bool(used[row]),
                "rule": rule if used[row] else None,
                "source": receipt and receipt.source,
                "received_at": receipt and local_text(to_microseconds(receipt.received_at)),
                "received_by": receipt and receipt.received_by,
            }
        )
    return rows, "" if whole else "The stored readings do NOT bear this out: run `linepack verify`."


def _integrated(
    step: Step, calculation: Calculation, archive: PastArchive, samples: Samples, in_time: Flags
) -> tuple[Flags, bool]:
    """The samples of the meter whose integral is the volume, and whether there is such a meter."""
    tags, window = calculation.network.tags, window_us(calculation.method)
    corrections = archive.corrections(step.gas_day - ONE_DAY, step.gas_day)
    for meter in step.tags:
        rows = np.flatnonzero(in_time & (samples.tag == meter))
        own = samples.take(rows)
        theirs = [each for each in corrections if each.tag == tags.id[meter]]
        volume_sm3, _ = volumes.integrate_flows(
            calculation.inputs, lambda *_, own=own: own, step.gas_day, theirs
        )
        point = tags.element[meter]
        if np.isclose(volume_sm3[point], calculation.snapshot.points.integrated_sm3[point], rtol=1e-9):
            last = list(dict(zip(own.time_us.tolist(), rows.tolist(), strict=True)).values())
            used = np.isin(np.arange(len(samples)), last) & screening.is_good(samples, tags)
            for each in theirs:
                used &= np.abs(samples.time_us - to_microseconds(start_of(each.gas_day))) > window
            # Outside the day, only the sample next to each end counts, and none if one is at the end.
            start_us, end_us = to_microseconds(start_of(step.gas_day - ONE_DAY)), calculation.snapshot.time_us
            times = samples.time_us[used]
            given = [to_microseconds(start_of(each.gas_day)) for each in theirs if each.value is not None]
            times = np.append(times, np.array(given, np.int64))
            first_us = max(times[times <= start_us].tolist(), default=start_us)
            last_us = min(times[times >= end_us].tolist(), default=end_us)
            return used & (samples.time_us >= first_us) & (samples.time_us <= last_us), True
    return np.zeros(len(samples), bool), False
