"""Proving a ledger, in a database or a bundle: the chain, each row against its event, each record anew."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache, partial
from itertools import product
from typing import Any, Protocol

import numpy as np

from linepack.errors import InputError
from linepack.ledger import claims, receipts
from linepack.ledger.case import Case, against_corrections
from linepack.ledger.chain import GENESIS, Event, event_hash
from linepack.ledger.claims import Claim
from linepack.ledger.recomputing import (
    OtherProcesses,
    Recomputation,
    first_difference,
    to_send,
)
from linepack.ledger.revision import Revision, record_digest
from linepack.ledger.stamps import Dated, Stamp, judge
from linepack.model.encoding import decode_network, decode_snapshot, sha256
from linepack.model.gasday import days_between, start_of, to_microseconds
from linepack.model.method import METHOD_VERSION
from linepack.model.network import Network
from linepack.model.notice import Notice, listing
from linepack.notices.verification import DAYS_WITHOUT_RECORD, NOT_RECOMPUTED, UNTRUSTED_STAMPS
from linepack.physics import realgas
from linepack.regulation.daily.record import DayRecord
from linepack.results.verification import Damage, Proof

Head = tuple[int, str]


@dataclass(frozen=True)
class Evidence:
    """What the auditor brings from outside."""

    kept: Head | None
    read_stamp: Callable[[bytes], Stamp]
    max_delay_h: float | None  # None if no authority is trusted


class Ledger(Protocol):
    """Any method may raise anything, since what it reads may be mangled."""

    def events(self) -> Iterable[Event]: ...

    def registers(self) -> Iterable[Mapping[str, Any]]: ...

    def register(self, version: int) -> bytes: ...

    def corrections(self, first: date, last: date) -> Iterable[Mapping[str, Any]]: ...

    def keys(self, first: date, last: date) -> Sequence[tuple[date, int]]:
        """Of the revisions, by day and number."""

    def revision(self, day: date, number: int) -> tuple[Revision, DayRecord, bytes]:
        """With its encoded inputs."""

    def check_sources(self, case: Case) -> Iterable[str]:
        """What does not bear a revision's inputs out."""

    def stamps(self) -> Iterable[tuple[int, bytes]]:
        """Each event's number that has one, and the authority's response."""

    def check_batches(self, told: Sequence[Event], first: date, last: date) -> Iterable[Damage]: ...

    def check_log(self, told: Sequence[Event]) -> Iterable[Damage]: ...

    def check_storage(self, head: Head) -> Iterable[Damage]:
        """Faults of the container itself, such as stray rows or wrong checksums."""


@dataclass
class Report:
    head: Head = (0, GENESIS)
    counts: Counter[str] = field(default_factory=Counter)
    damage: list[Damage] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    proof: Proof | None = None


def verify(
    ledger: Ledger,
    first: date,
    last: date,
    evidence: Evidence,
    advance: Callable[[int], None],
    cores: OtherProcesses | None = None,
) -> Report:
    """The whole chain and every register, and all else of the period. The earliest damage comes first."""
    verifier = _Verifier(ledger, first, last, evidence)
    report = verifier.report
    verifier.read_stamps()
    verifier.walk_chain()
    with verifier.reading("The tables"):
        report.damage.extend(ledger.check_storage(report.head))
    verifier.check_rows(advance, cores)
    with verifier.reading("The readings"):
        report.damage.extend(ledger.check_batches(verifier.receipts, first, last))
    with verifier.reading("The monitoring log"):
        report.damage.extend(ledger.check_log(verifier.receipts))
    verifier.judge_stamps()
    report.damage.sort(key=lambda each: (each.gas_day or date.min, each.revision or 0))
    return report


class _Verifier:
    def __init__(self, ledger: Ledger, first: date, last: date, evidence: Evidence) -> None:
        self.ledger, self.first, self.last, self.report = ledger, first, last, Report()
        self.evidence = evidence
        self.unmet: dict[int, Stamp] = {}  # the stamps whose event has not been found
        self.stamps: list[tuple[int, Stamp]] = []
        self.dated: list[Dated] = []
        self.receipts: list[Event] = []
        self.told: list[Event] = []  # the events that a row must answer to
        self.begun: deque[tuple[Case, Recomputation]] = deque()
        self.content = lru_cache(maxsize=4)(self._content)
        self.network = lru_cache(maxsize=4)(self._network)

    def find(self, code: str, message: str, day: date | None = None, revision: int | None = None) -> None:
        self.report.damage.append(Damage(code, day, revision, message))

    @contextmanager
    def reading(self, what: str, day: date | None = None, revision: int | None = None) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except Exception as error:  # mangled data can fail in any way, and the rest must still be checked
            self.report.damage.append(claims.unreadable(what, error, day, revision))

    def read_stamps(self) -> None:
        with self.reading("The time stamps"):
            for seq, response in self.ledger.stamps():
                with self.reading(f"The time stamp of event {seq}"):
                    self.unmet[seq] = self.evidence.read_stamp(response)

    def walk_chain(self) -> None:
        report, kept = self.report, self.evidence.kept
        met = kept in (None, (0, GENESIS))
        with self.reading("The event log"):
            for event in self.ledger.events():
                seq, previous = report.head
                content = event.seq, event.type, event.gas_day, event.created_at, event.data
                if event.seq != seq + 1:
                    self.find("chain_broken", f"Event {event.seq} follows event {seq}: some are gone.")
                elif event.previous_hash != previous:
                    self.find("chain_broken", f"Event {event.seq} does not continue the one before it.")
                if event_hash(*content, event.previous_hash) != event.hash:
                    self.find("chain_broken", f"Event {event.seq} ({event.type}) does not match its hash.")
                report.head = event.seq, event.hash
                report.counts["events"] += 1
                met = met or report.head == kept
                self._note(event)
        if kept and not met:
            cause = "shortened" if report.head[0] < kept[0] else "rewritten"
            message = f"The chain does not hold the kept head of event {kept[0]}: the history was {cause}."
            self.find("head_missing", message)

    def _note(self, event: Event) -> None:
        if event.type in claims.KINDS:
            self.told.append(event)
        elif event.type in receipts.TYPES:
            self.receipts.append(event)
        if event.seq in self.unmet and self.unmet[event.seq].hash == event.hash:
            self.stamps.append((event.seq, self.unmet.pop(event.seq)))
        if (
            self.evidence.max_delay_h is not None
            and self.first <= (dated := Dated.of(event)).gas_day <= self.last
        ):
            self.dated.append(dated)

    def judge_stamps(self) -> None:
        report, is_sound = self.report, not self.report.damage
        report.counts["stamps"] = len(self.stamps)
        if self.unmet:
            seq = min(self.unmet)
            cause = "shortened" if report.head[0] < seq else "rewritten"
            self.find(
                "stamp_mismatch",
                f"The chain lacks the head that was stamped at {self.unmet[seq].at:%Y-%m-%d %H:%M} UTC, "
                f"event {seq}: the history was {cause}. Stamps that do not fit: {len(self.unmet):,}.",
            )
        if self.evidence.max_delay_h is None:
            return
        report.proof = judge(self.dated, self.stamps, self.evidence.max_delay_h, is_sound=is_sound)
        if self.unmet:  # what came before them is still proved
            report.proof = report.proof.model_copy(update={"proved": False})
        if others := [stamp.authority for _, stamp in self.stamps if not stamp.is_trusted]:
            report.warnings.append(
                UNTRUSTED_STAMPS(count=len(others), authorities=listing(sorted({*others})))
            )

    def check_rows(self, advance: Callable[[int], None], cores: OtherProcesses | None) -> None:
        rows: list[Claim] = []
        with self.reading("The list of registers"):
            for row in self.ledger.registers():
                rows.append(claims.of_register(row))
                with self.reading(f"Version {row['version']} of the register"):
                    self._content(row["version"], row["digest"])
        with self.reading("The corrections"):
            rows += map(claims.of_correction, self.ledger.corrections(self.first, self.last))
        keys: Sequence[tuple[date, int]] = ()
        with self.reading("The list of records"):
            keys = self.ledger.keys(self.first, self.last)
        events = claims.index(self.told, self.first, self.last)
        causes = [event for event in self.told if event.type in claims.CAUSES]
        unread = set(keys)
        for day, number in keys:
            with self.reading("The record", day, number):
                revision, record, inputs = self.ledger.revision(day, number)
                unread.remove((day, number))
                rows += claims.of_revision(revision)
                event = events.get(("record", day, number))
                if number > 1 and ("record", day, number - 1) not in events:
                    self.find("deleted", "The chain does not tell of the revision before it.", day, number)
                before = [each for each in causes if event is None or each.seq < event.seq]
                apart = cores if cores and cores.repay(len(keys), len(record.pipes)) else None
                self._begin_record(revision, record, inputs, before, apart)
            self._finish_records(cores.ahead if cores else 0)
            advance(1)
        self._finish_records(0)
        self.report.counts.update(f"{row.kind}s" for row in rows)
        for kind, (day, number) in product(("record", "approval"), unread):
            events.pop((kind, day, number), None)  # reported already, and not gone
        self.report.damage.extend(claims.compare(rows, events))
        days = {day for day, _ in keys}
        if days and (gaps := [str(day) for day in days_between(min(days), max(days)) if day not in days]):
            self.report.warnings.append(DAYS_WITHOUT_RECORD(days=listing(gaps)))

    def _content(self, version: int, digest: str) -> bytes:
        content = self.ledger.register(version)
        if sha256(content) != digest:
            raise ValueError(f"version {version} of the register does not match its digest")
        return content

    def _network(self, version: int, digest: str) -> Network:
        return decode_network(self.content(version, digest))

    def _begin_record(
        self,
        revision: Revision,
        record: DayRecord,
        inputs: bytes,
        causes: list[Event],
        cores: OtherProcesses | None,
    ) -> None:
        made, day = revision.provenance, revision.gas_day

        def find(code: str, message: str) -> None:
            self.find(code, message, day, made.revision)

        if record_digest(record, made) != revision.digest:
            find("record_changed", "The record does not match its digest.")
        if (revision.complete, revision.warning_count) != (not record.missing, len(record.warnings)):
            find("record_changed", "Its status or its count of warnings does not match its content.")
        if sha256(inputs) != made.inputs_digest:
            return find("inputs_changed", "Its stored inputs do not match their digest.")
        network, snapshot = self.network(made.register_version, made.register_digest), decode_snapshot(inputs)
        if not snapshot.time_us == record.time_us == to_microseconds(start_of(day)):
            find("record_changed", "It is not of 07:00 on its gas day.")
        case = Case(revision, network, snapshot, record.method, causes, self.network)
        if tags := against_corrections(case):
            find("inputs_changed", f"Its inputs do not follow the corrections made for {listing(tags)}.")
        again: Recomputation = partial(first_difference, network, snapshot, record)
        if cores:
            register = self.content(made.register_version, made.register_digest)
            again = cores.start(to_send(register, inputs, record), again)
        self.begun.append((case, again))

    def _finish_records(self, but_for: int) -> None:
        while len(self.begun) > but_for:
            case, again = self.begun.popleft()
            place = case.revision.gas_day, case.revision.provenance.revision
            with self.reading("The record", *place):
                self._judge_recomputed(case, again)
                for message in self.ledger.check_sources(case):
                    self.find("source_changed", message, *place)

    def _judge_recomputed(self, case: Case, again: Recomputation) -> None:
        version, day, number = case.method.version, case.revision.gas_day, case.revision.provenance.revision
        if not 1 <= version <= METHOD_VERSION:
            message = f"This release does not know version {version} of the method. If it is newer, upgrade."
            return self.find("unknown_method", message, day, number)
        try:
            difference = again()
        except InputError as error:
            if realgas.is_installed():
                raise
            return self.report.warnings.append(NOT_RECOMPUTED(f"{day}, revision {number}", cause=error))
        if difference is None:
            self.report.counts["recomputed"] += 1
        else:
            self.find("recomputed_differently", f"The figure {difference}.", day, number)
