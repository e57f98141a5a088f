"""The files and the people behind a day's inputs."""

from datetime import date, timedelta

import numpy as np

from linepack.ledger.revision import Revision
from linepack.model.gasday import ONE_DAY, from_microseconds, start_of
from linepack.model.method import Method
from linepack.model.notice import listing
from linepack.model.snapshot import Rule, Snapshot
from linepack.service.access.names import person_behind
from linepack.service.inputs.archive import StoredArchive
from linepack.store.database import Connection
from linepack.store.inputs import origins, registers
from linepack.store.inputs.origins import Batch
from linepack.store.ledger import audit, records, vouching

FOLLOWS = "Follows the correction of"


def _carried_from(snapshot: Snapshot) -> set[date]:
    carried = snapshot.carried
    return {
        each[1] for each in (carried.gas, carried.gcv_j_sm3, *carried.zone_temperature_k.values()) if each
    }


def _batches(
    connection: Connection, snapshot: Snapshot, method: Method, since: Revision | None
) -> list[Batch]:
    """Those that brought a reading of the gas day just ended, or an older one that was used."""
    day, window = snapshot.gas_day, timedelta(minutes=method.window_minutes)
    first = start_of(day - ONE_DAY) + window + timedelta(microseconds=1)
    if len(old_us := snapshot.tags.time_us[snapshot.tags.rule == Rule.LAST_GOOD]):
        first = min(first, from_microseconds(old_us.min()))
    spans = [(first, start_of(day) + window)]
    spans += [(start_of(each) - window, start_of(each) + window) for each in _carried_from(snapshot)]
    return origins.batches_with_readings(connection, spans, since.provenance.created_at if since else None)


def _named(what: str, who: str, reason: str | None) -> str:
    return f"{what} by {who}" + (f" ({reason})" if reason else "")


def causes(archive: StoredArchive, previous: Revision, snapshot: Snapshot, method: Method) -> str:
    """For the reason of the revision that follows `previous`: what was loaded since, by whom and why."""
    connection, version, told = archive.connection, archive.version_on(previous.gas_day), []
    if version.digest != previous.provenance.register_digest:
        loads = (event.told for event in audit.events_of(connection, "register.loaded"))
        reason = next((each.get("reason") for each in loads if each["version"] == version.version), None)
        told.append(f"Register {version.version} from {_named(version.source, version.loaded_by, reason)}.")
    batches = _batches(connection, snapshot, method, previous)
    if files := dict.fromkeys(_named(each.source, each.received_by, each.reason) for each in batches):
        told.append(f"Readings from {listing(files, 4)}.")
    return " ".join(told)


def has_changed_inputs(archive: StoredArchive, revisions: list[Revision], actor: str) -> bool:
    """Whether someone gave a correction, readings or a register to a day, or to one that it rests on."""
    connection, latest = archive.connection, revisions[-1]
    day, made = latest.gas_day, [each.provenance for each in revisions]
    snapshot = records.snapshot(connection, latest)
    sources = {day, *_carried_from(snapshot)}
    if not np.isnan(snapshot.points.integrated_sm3).all():
        sources.add(day - ONE_DAY)
    corrected = vouching.corrections_between(connection, min(sources), day)
    names = {each.created_by for each in corrected if each.gas_day in sources}
    names |= {each.created_by for each in made if each.reason.startswith(FOLLOWS)}
    later_versions = {each.register_version for each in made} - {made[0].register_version}
    names |= {each.loaded_by for each in archive.versions if each.version in later_versions}
    # The register of the day before says which points are new. One that has long stood changes nothing.
    for version in filter(
        None, (registers.in_force(archive.versions, each) for each in {*sources, day - ONE_DAY})
    ):
        if version.version > 1 and (version.valid_from == day or version.loaded_at >= start_of(day)):
            names.add(version.loaded_by)
    names |= {each.received_by for each in _batches(connection, snapshot, latest.method, None)}
    return person_behind(actor) in map(person_behind, names)
