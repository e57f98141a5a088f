"""Taking in readings."""

import csv
import io
import re
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from linepack.errors import InputError
from linepack.files.parsing.tables import ReadOptions, Upload
from linepack.files.readings.options import ReadingsOptions
from linepack.files.readings.reading import ReadingsFile
from linepack.files.readings.series import NO_UNIT
from linepack.model.gasday import ZONE, gas_day_at
from linepack.model.network import Tags
from linepack.model.notice import Notice, listing
from linepack.model.readings import Readings
from linepack.notices.readings import UNKNOWN_TAGS
from linepack.notices.samples import CONFLICTING_READINGS
from linepack.results.readings import LoadedFile, LoadedReadings
from linepack.service.context import Context
from linepack.service.inputs.archive import StoredArchive
from linepack.service.inputs.profiles import with_profile
from linepack.service.records.safeguards import checked_reason, guard_approved_days
from linepack.store.database import Connection
from linepack.store.inputs import readings
from linepack.store.inputs.origins import Batch
from linepack.store.inputs.readings import Added, Untold

Progress = Callable[[int], None]  # told of each further number of readings
_ROW_COLUMNS = ("tag", "timestamp", "value", "quality", "unit")
_ROWS = "readings"


def store_readings(
    ctx: Context, chunks: Iterable[Readings], source: str, actor: str, digest: str | None = None
) -> Added:
    """Store readings that are already parsed, as one batch."""
    with ctx.database.writing() as connection:
        return readings.add(connection, chunks, Batch(source, ctx.now(), actor, digest), in_bulk=True)


def load_readings(
    ctx: Context,
    uploads: Sequence[Upload],
    options: ReadOptions,
    actor: str,
    *,
    preview: bool = False,
    reason: str = "",
    progress: Progress = lambda _: None,
) -> LoadedReadings:
    """Store all the files, or none if one cannot be read. A preview does it all and then rolls it back."""
    options, reason = with_profile(ctx, options), checked_reason(reason)
    with ctx.database.writing() as connection:
        archive = StoredArchive(ctx, connection)
        batches = (Batch(upload.name, ctx.now(), actor, reason=reason or None) for upload in uploads)
        untold: Untold = []
        loaded = [
            _load(connection, archive, upload, options, batch, untold, progress)
            for upload, batch in zip(uploads, batches, strict=True)
        ]
        if preview:
            connection.rollback()
        for file in () if preview else loaded:
            if file.stored and file.first_at and file.last_at:
                guard_approved_days(
                    ctx, connection, gas_day_at(file.first_at), gas_day_at(file.last_at), reason
                )
        if not preview:
            readings.tell(connection, untold)
    totals = ("readings", "stored", "duplicates", "conflicts", "bad")
    sums = {name: sum(getattr(each, name) for each in loaded) for name in totals}
    return LoadedReadings(saved=not preview, **sums, files=loaded)


def _load(
    connection: Connection,
    archive: StoredArchive,
    upload: Upload,
    options: ReadOptions,
    batch: Batch,
    untold: Untold,
    progress: Progress,
) -> LoadedFile:
    tags = archive.network(archive.versions[-1]).tags if archive.versions else None
    file = ReadingsFile(upload, options, tags)

    def counted() -> Generator[Readings, None, None]:
        # The next chunk is read while the database takes this one.
        with ThreadPoolExecutor(1) as thread:
            chunks = iter(file)
            coming = thread.submit(next, chunks, None)
            while (chunk := coming.result()) is not None:
                coming = thread.submit(next, chunks, None)
                yield chunk
                progress(len(chunk))

    with closing(counted()) as stream:
        added = readings.add(connection, stream, batch, untold, in_bulk=True)
    days = [gas_day_at(moment) for moment in (added.first, added.last) if moment]
    known = [tags, *(network.tags for network in map(archive.network_on, days) if network)]
    unknown = unknown_tags(added.tags, [each for each in known if each])
    warnings = [*file.summary.notes, *unknown_notice(unknown)]
    for tag, time in added.conflicts:
        warnings.append(CONFLICTING_READINGS(tag, of="file", when=time.astimezone(ZONE).isoformat()))
    return LoadedFile(
        file=upload.name,
        readings=added.received,
        stored=added.stored,
        duplicates=added.received - added.stored,
        conflicts=added.conflict_count,
        bad=file.summary.bad,
        skipped_rows=dict(file.summary.skipped),
        unknown_tags=unknown,
        first_at=added.first,
        last_at=added.last,
        understood=dict(file.summary.understood),
        warnings=tuple(warnings),
    )


def unknown_tags(names: Iterable[str], known: Sequence[Tags]) -> list[str]:
    return sorted(name for name in set(names) if not any(name in tags.index for tags in known))


def unknown_notice(unknown: Sequence[str]) -> list[Notice]:
    return [UNKNOWN_TAGS(tags=listing(unknown))] if unknown else []


def rows_as_upload(rows: Iterable[Sequence[object]]) -> tuple[Upload, ReadingsOptions]:
    """Rows of tag, timestamp, value and perhaps quality and unit, for the one reader of readings."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_ROW_COLUMNS)
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) or not 3 <= len(row) <= len(_ROW_COLUMNS):
            raise InputError(
                f"Reading {number} must be (tag, timestamp, value), and perhaps a quality and a unit."
            )
        tag, timestamp, value, quality, unit = (*row, None, None)[:5]
        if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]*,[\d.,]+", value.strip()):
            raise InputError(f"Reading {number} has the value {value[:40]!r}. Give a number, with no comma.")
        writer.writerow((tag, timestamp, value, "good" if quality is None else quality, unit or NO_UNIT))
    options = ReadingsOptions(encoding="utf-8", delimiter="comma", decimal="point", dates="calendar")
    return Upload(_ROWS, text.getvalue().encode(errors="replace")), options


def without_header_row(error: InputError) -> InputError:
    """An error about `rows_as_upload`'s rows, numbered as the caller gave them."""
    faults = [replace(fault, row=fault.row and fault.row - 1) for fault in error.faults]
    return type(error)(error.message, faults)
