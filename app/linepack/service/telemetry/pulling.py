"""Fetching from the SCADA what a snapshot needs."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from linepack.errors import InputError
from linepack.model.gasday import to_microseconds
from linepack.model.network import Network
from linepack.model.notice import Notice, listing
from linepack.model.readings import Readings
from linepack.scada.gathering import Gatherer
from linepack.scada.opening import open_source
from linepack.scada.source import DroppedFile, Source, refusal
from linepack.service.context import Context
from linepack.service.telemetry.settings import ScadaSettings, configured_source
from linepack.store.database import Connection
from linepack.store.inputs import origins, pulls, readings

log = logging.getLogger(__name__)

_LOCK = "readings"


def pull(ctx: Context, network: Network, instant: datetime, *, day_flows: bool) -> tuple[Notice, ...]:
    """Store the readings for an instant and, with `day_flows`, the flows of the gas day that ended before it.

    It does nothing if no source is set, and raises UnavailableError if the source fails.
    """
    if not ctx.settings_of(ScadaSettings).has_source:
        return ()
    with open_source(configured_source(ctx), network.tags) as source:
        take_files(ctx, source)
        gatherer = Gatherer(source, ctx.settings.method, to_microseconds(ctx.now()))
        stored = 0
        # A transaction for each part, so that no lock is held while the source is waited for.
        for part in filter(len, gatherer.snapshot(to_microseconds(instant), day_flows=day_flows)):
            with ctx.database.writing(_LOCK) as connection:
                if new := list(filter(len, _new_only(ctx, connection, [part]))):
                    batch = origins.Batch(source.config.label, ctx.now(), origins.PULLED_BY)
                    stored += readings.add(connection, new, batch).stored
    log.info("Pulled %d new readings from %s", stored, source.config.label)
    _log(gatherer.notices)
    return gatherer.notices


def take_files(ctx: Context, source: Source) -> int:
    """Store each file whose content is new, whole or not at all. The number of readings added."""
    with ctx.database.reading() as connection:
        seen = pulls.seen_files(connection)
    names, stored = set(seen.values()), 0
    for file in source.files(seen):
        try:
            with ctx.database.writing(_LOCK) as connection:
                if not origins.has_digest(connection, file.sha256):
                    stored += _store_file(ctx, connection, source, file, is_again=file.name in names)
                pulls.note_file(connection, file.stamp, file.name)
        except InputError as error:
            source.notices.append(refusal(file.name, error))
    return stored


def _store_file(
    ctx: Context, connection: Connection, source: Source, file: DroppedFile, *, is_again: bool
) -> int:
    # A file that has grown brings its old rows again.
    chunks = _new_only(ctx, connection, file.readings) if is_again else file.readings
    added = readings.add(
        connection, chunks, origins.Batch(file.name, ctx.now(), origins.PULLED_BY, file.sha256)
    )
    source.notices += [
        replace(note, message=f"{file.name}: {note.message}") for note in file.readings.summary.notes
    ]
    log.info("Took %d new readings from %s", added.stored, file.name)
    return added.stored


def _new_only(ctx: Context, connection: Connection, chunks: Iterable[Readings]) -> Iterator[Readings]:
    """The value received last is used, so one received again would undo a correction loaded since."""
    return (chunk.take(pulls.is_new(connection, ctx.reader, chunk)) for chunk in chunks)


def _log(notices: tuple[Notice, ...]) -> None:
    """A line for each kind: the hourly pull has no other audience, and there may be thousands."""
    for code in dict.fromkeys(notice.code for notice in notices):
        alike = [notice for notice in notices if notice.code == code]
        elements = listing(notice.element for notice in alike if notice.element)
        log.warning("%s%s: %s", code, elements and f" ({elements})", alike[0].message)
