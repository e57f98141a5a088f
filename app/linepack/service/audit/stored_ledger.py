"""The database as a ledger, to be verified or bundled."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any

from linepack.ledger.case import Case
from linepack.ledger.chain import Event
from linepack.ledger.revision import Revision
from linepack.ledger.verification import Head
from linepack.regulation.daily.record import DayRecord
from linepack.results.verification import Damage
from linepack.service.audit import receipt_checks
from linepack.service.audit.reading_checks import check_sources
from linepack.store.database import Connection
from linepack.store.inputs import registers
from linepack.store.ledger import audit, corrections, record_rows, stamps


class StoredLedger:
    """Nothing comes from the service's caches, which would hide an edit."""

    def __init__(self, connection: Connection) -> None:
        self.connection, self.receipts = connection, audit.Receipts(connection)
        self.covered: Counter[str] = Counter()

    def events(self) -> Iterator[Event]:
        with audit.isolated(self.connection):
            yield from audit.all_events(self.connection)

    def registers(self) -> list[Mapping[str, Any]]:
        with audit.isolated(self.connection):
            return [vars(each) for each in registers.versions(self.connection)]

    def register(self, version: int) -> bytes:
        with audit.isolated(self.connection):
            return registers.content(self.connection, version)

    def corrections(self, first: date, last: date) -> list[Mapping[str, Any]]:
        with audit.isolated(self.connection):
            return [vars(each) for each in corrections.between(self.connection, first, last)]

    def keys(self, first: date, last: date) -> Sequence[tuple[date, int]]:
        with audit.isolated(self.connection):
            return audit.revision_keys(self.connection, first, last)

    def revision(self, day: date, number: int) -> tuple[Revision, DayRecord, bytes]:
        with audit.isolated(self.connection):
            return _loaded(self.connection, self._find(day, number))

    def _find(self, day: date, number: int) -> Revision:
        found = record_rows.find(self.connection, day, number)
        if found is None:
            raise ValueError("its day or its number is mangled")
        return found

    def check_sources(self, case: Case) -> Iterable[str]:
        with audit.isolated(self.connection):
            return list(check_sources(case, self.receipts))

    def stamps(self) -> Iterator[tuple[int, bytes]]:
        with audit.isolated(self.connection):
            yield from stamps.responses(self.connection)

    def check_batches(self, told: Sequence[Event], first: date, last: date) -> Iterator[Damage]:
        with audit.isolated(self.connection):
            yield from receipt_checks.check_batches(self.connection, told, first, last, self.covered)

    def check_log(self, told: Sequence[Event]) -> Iterator[Damage]:
        with audit.isolated(self.connection):
            yield from receipt_checks.check_log(self.connection, told, self.covered)

    def check_storage(self, head: Head) -> Iterable[Damage]:
        with audit.isolated(self.connection):
            return [Damage("stray_rows", None, None, message) for message in audit.strays(self.connection)]


def _loaded(connection: Connection, revision: Revision) -> tuple[Revision, DayRecord, bytes]:
    return revision, record_rows.load(connection, revision), record_rows.inputs(connection, revision.id)


class ReadingAhead(StoredLedger):
    """The database gathers the next record while this one is checked.

    A revision's figures and inputs never change, so they need not come from the same view.
    """

    def __init__(self, connection: Connection, other: Connection, thread: Executor) -> None:
        super().__init__(connection)
        self.other, self.thread = other, thread
        self.following: dict[tuple[date, int], tuple[date, int]] = {}
        self.ordered: dict[tuple[date, int], Future[tuple[Revision, DayRecord, bytes]]] = {}

    def keys(self, first: date, last: date) -> Sequence[tuple[date, int]]:
        keys = super().keys(first, last)
        self.following = dict(pairwise(keys))
        return keys

    def revision(self, day: date, number: int) -> tuple[Revision, DayRecord, bytes]:
        ordered = self.ordered.pop((day, number), None)
        if following := self.following.get((day, number)):
            # If it is mangled, that is found again and reported when its turn comes.
            with suppress(Exception), audit.isolated(self.connection):
                self.ordered[following] = self.thread.submit(self._load, self._find(*following))
        return ordered.result() if ordered else super().revision(day, number)

    def _load(self, revision: Revision) -> tuple[Revision, DayRecord, bytes]:
        with audit.isolated(self.other):
            return _loaded(self.other, revision)
