"""Reading an audit bundle, zipped or unpacked, as a ledger. Nothing in it is trusted or extracted."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from datetime import date, datetime
from functools import cached_property, partial
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeVar
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import orjson

from linepack.errors import InputError, LinepackError
from linepack.files.exports.bundle import (
    CHECKSUMS,
    EVENTS,
    FORMAT,
    MANIFEST,
    MAX_FILES,
    SIGNATURE,
    VERSION,
    check_sizes,
    folder_of,
)
from linepack.ledger.case import Case
from linepack.ledger.chain import Event
from linepack.ledger.claims import raise_unless_damage, unreadable
from linepack.ledger.revision import Provenance, Revision
from linepack.ledger.verification import Head
from linepack.model.gasday import to_microseconds
from linepack.model.method import Method
from linepack.model.notice import Notice
from linepack.model.table import Table
from linepack.regulation.daily.input_rows import input_rows
from linepack.regulation.daily.record import DayRecord
from linepack.results.figures import Missing, PipeFigures, PointFigures, System, ZoneFigures
from linepack.results.record import Approval
from linepack.results.verification import Damage

Figures = TypeVar("Figures", bound=Table)
Files = Mapping[str, Callable[[], IO[bytes]]]

_RECORD = re.compile(r"records/(\d{4}-\d\d-\d\d)/r([1-9]\d{0,8})/record\.json")
_STAMP = re.compile(r"stamps/([1-9]\d{0,17})\.tsr")
_LONGEST_EVENT = 50_000_000
_FIXED = (MANIFEST, CHECKSUMS, EVENTS, "README.txt", "registers.json", "corrections.json", "approvals.json")
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$)")
_FIRST_NAME = slice(30, 30 + len(MANIFEST))  # in a zip's first header


class DamagedBundleError(LinepackError):
    """It is a bundle, but too damaged to be gone through."""


@contextmanager
def open_bundle(path: Path) -> Iterator["Bundle"]:
    refusal = InputError(f"{path} is not an audit bundle. Make one with `linepack bundle -o FILE`.")
    with ExitStack() as stack:
        try:
            files = _unpacked(path) if path.is_dir() else _zipped(stack.enter_context(path.open("rb")))
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
        # It may have been unpacked and zipped again with its folder.
        marks = [name for name in files if name.rpartition("/")[2] in (MANIFEST, EVENTS)]
        root = min(marks, key=len, default="").rpartition("/")[0]
        files = {name.removeprefix(f"{root}/"): opener for name, opener in files.items()}
        if MANIFEST not in files and not (EVENTS in files and CHECKSUMS in files):
            raise refusal
        yield Bundle(files)


def _unpacked(folder: Path) -> Files:
    if not (folder / MANIFEST).exists() and not (folder / EVENTS).exists():
        return {}
    paths = list(islice(filter(Path.is_file, folder.rglob("*")), MAX_FILES + 1))
    check_sizes([(path.name, path.stat().st_size) for path in paths])
    files = {path.relative_to(folder).as_posix(): partial(_buffered, path) for path in paths}
    return {name: opener for name, opener in files.items() if not _LITTER.search(name)}


def _buffered(path: Path) -> IO[bytes]:
    return path.open("rb")


def _zipped(stream: IO[bytes]) -> Files:
    was_bundle = stream.read(_FIRST_NAME.stop)[_FIRST_NAME] == MANIFEST.encode()
    try:
        archive = ZipFile(stream)
    except Exception as error:  # zipfile has many ways to fail
        raise_unless_damage(error)
        if was_bundle:
            raise DamagedBundleError(f"the zip is cut short or damaged ({error})") from None
        return {}
    members = [
        each for each in archive.infolist() if each.filename[-1:] != "/" and not _LITTER.search(each.filename)
    ]
    check_sizes([(each.filename, each.file_size) for each in members])
    files = {each.filename: partial(archive.open, each) for each in members}
    if was_bundle and not (MANIFEST in files or EVENTS in files):
        raise DamagedBundleError("the zip's list of files is damaged")
    if len(files) < len(members) and any(name.endswith(MANIFEST) for name in files):
        raise DamagedBundleError("it holds two files of one name")
    # Only these are unpacked no further than the size that they declare.
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
        if was_bundle:
            raise DamagedBundleError("a file in it is packed by a method other than deflate")
        return {}
    return files


class Bundle:
    def __init__(self, files: Files) -> None:
        self.files = files
        try:
            manifest = self._json(MANIFEST)
            known = manifest["format"] == FORMAT and manifest["version"] <= VERSION
            if known:
                self.first, self.last = (
                    date.fromisoformat(manifest[f"{end}_gas_day"]) for end in ("first", "last")
                )
                self.head, self.made_up = manifest["chain_head"], manifest["made_up"] is True
                self.manifest = manifest
        except Exception as error:
            raise_unless_damage(error)
            raise DamagedBundleError(f"{MANIFEST} is missing or mangled ({error})") from None
        if not known:
            raise InputError("The bundle is of a format that this release does not know. Upgrade linepack.")
        if self.first > self.last:
            raise DamagedBundleError("its period ends before it begins")

    def _open(self, name: str) -> IO[bytes]:
        if name not in self.files:
            raise ValueError(f"{name} is missing")
        return self.files[name]()

    def _parts(self, name: str) -> Iterator[bytes]:
        with self._open(name) as stream:
            yield from iter(partial(stream.read, 1 << 20), b"")

    def _bytes(self, name: str) -> bytes:
        return b"".join(self._parts(name))

    def _json(self, name: str) -> Any:
        return orjson.loads(self._bytes(name))

    def events(self) -> Iterator[Event]:
        with self._open(EVENTS) as stream:
            for line in iter(partial(stream.readline, _LONGEST_EVENT), b""):
                row = _timed(orjson.loads(line))
                if row.pop("created_at_us") != to_microseconds(row["created_at"]):
                    raise ValueError(f"event {row['seq']} has two times")
                yield Event(**row)

    def stamps(self) -> Iterator[tuple[int, bytes]]:
        found = filter(None, map(_STAMP.fullmatch, self.files))
        return ((int(match[1]), self._bytes(match[0])) for match in found)

    def signature(self) -> tuple[bytes, bytes, datetime] | None:
        """With what it signs, and when the bundle says that it was made."""
        if SIGNATURE not in self.files and not self.manifest.get("signer"):
            return None
        return (
            self._bytes(SIGNATURE),
            self._bytes(CHECKSUMS),
            datetime.fromisoformat(self.manifest["created_at"]),
        )

    def check_batches(self, told: Sequence[Event], first: date, last: date) -> Sequence[Damage]:
        return ()  # it holds only their events

    def check_log(self, told: Sequence[Event]) -> Sequence[Damage]:
        return ()

    def registers(self) -> list[Mapping[str, Any]]:
        return [_timed(row) for row in self._json("registers.json")]

    def register(self, version: int) -> bytes:
        return self._bytes(f"registers/{version}.json")

    def corrections(self, first: date, last: date) -> list[Mapping[str, Any]]:
        return [row for row in map(_timed, self._json("corrections.json")) if first <= row["gas_day"] <= last]

    def keys(self, first: date, last: date) -> Sequence[tuple[date, int]]:
        found = (match for name in self.files if (match := _RECORD.fullmatch(name)))
        period = first.isoformat(), last.isoformat()
        return sorted((date.fromisoformat(m[1]), int(m[2])) for m in found if period[0] <= m[1] <= period[1])

    @cached_property
    def _approvals(self) -> dict[tuple[date, int], Approval]:
        rows = [_timed(row) for row in self._json("approvals.json")]
        approvals = {}
        for row in rows:
            key = row.pop("gas_day"), row.pop("revision")
            approvals[key] = Approval(**row)
        if len(approvals) < len(rows):
            raise ValueError("approvals.json names a revision twice")
        return approvals

    def revision(self, day: date, number: int) -> tuple[Revision, DayRecord, bytes]:
        folder = folder_of(day, number)
        held = _timed(self._json(f"{folder}/record.json"))
        record = DayRecord(
            gas_day=held["gas_day"],
            time_us=to_microseconds(held["measured_at"]),
            method=Method.from_dict(held["method"]),
            system=System(**dict.fromkeys(spec.name for spec in fields(System)) | held["system"]),
            zones=_table(ZoneFigures, held["zones"]),
            pipes=_table(PipeFigures, held["pipes"]),
            points=_table(PointFigures, held["points"]),
            warnings=tuple(Notice(**each) for each in held["warnings"]),
            missing=tuple(Missing(**{**each, "tags": tuple(each["tags"])}) for each in held["missing"]),
        )
        provenance = Provenance(*(held[spec.name] for spec in fields(Provenance)))
        revision = Revision(
            0, record.gas_day, provenance, held["digest"], held["status"] != "incomplete",
            self._approvals.get((day, number)), record.system, held["warning_count"],
        )  # fmt: skip
        if (day, number, held["status"]) != (record.gas_day, provenance.revision, revision.status):
            raise ValueError("its day, number or status is not that of its folder and of approvals.json")
        return revision, record, self._bytes(f"{folder}/inputs.bin")

    def check_sources(self, case: Case) -> Iterator[str]:
        name = f"{folder_of(case.revision.gas_day, case.revision.provenance.revision)}/inputs.json"
        if self._json(name) != input_rows(case.network, case.snapshot).to_rows():
            yield f"{name} does not show the inputs that were hashed."

    def check_storage(self, head: Head) -> Iterator[Damage]:
        if self.head != "{}:{}".format(*head):
            yield Damage(
                "head_missing", None, None, "The events do not end at the head that the bundle names."
            )
        lines = self._bytes(CHECKSUMS).decode().splitlines()
        sums = {line[66:]: line[:64] for line in lines}
        for name in sorted(sums.keys() | self.files.keys() - {CHECKSUMS, SIGNATURE}):
            try:
                digest = sha256()
                for part in self._parts(name):
                    digest.update(part)
            except Exception as error:
                yield unreadable(name, error)
                continue
            if digest.hexdigest() != sums.get(name):
                yield Damage("checksum", None, None, f"{name} does not match {CHECKSUMS}.")
        yield from (Damage("stray_rows", None, None, message) for message in self._strays())

    def _strays(self) -> Iterator[str]:
        keys = self.keys(self.first, self.last)
        expected = {*_FIXED, SIGNATURE, *filter(_STAMP.fullmatch, self.files)}
        expected.update(f"registers/{row['version']}.json" for row in self.registers())
        for name in ("record.json", "inputs.json", "inputs.bin"):
            expected.update(f"{folder_of(*key)}/{name}" for key in keys)
        for name in sorted(self.files.keys() - expected):
            yield f"{name} is no part of the bundle, and nothing proves it."
        for day, number in self._approvals.keys() - set(keys):
            yield f"approvals.json names revision {number} of {day}, which is not there."
        if len(self.corrections(self.first, self.last)) != len(self._json("corrections.json")):
            yield "corrections.json holds one from outside the period."


def _timed(row: dict[str, Any]) -> dict[str, Any]:
    """With its days and times parsed."""
    for name in row.keys() & {"gas_day", "valid_from"}:
        row[name] = row[name] and date.fromisoformat(row[name])
    for name in row.keys() & {"created_at", "loaded_at", "approved_at", "measured_at"}:
        row[name] = datetime.fromisoformat(row[name])
    return row


def _table(kind: type[Figures], rows: list[dict[str, Any]]) -> Figures:
    """A column that was added after the bundle was made is empty."""
    columns: dict[str, Any] = {name: [row.get(name) for row in rows] for name in kind.kinds()}
    return kind.of(**columns)
