"""Verifying the database, or a bundle."""

import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from linepack.errors import InputError, LinepackError
from linepack.files.exports.bundle_reading import Bundle, DamagedBundleError, open_bundle
from linepack.ledger import tolerance
from linepack.ledger.claims import unreadable
from linepack.ledger.stamps import MAX_DELAY_H, Stamp
from linepack.ledger.verification import Evidence, Head, Report, verify
from linepack.model.gasday import FIRST_DAY, LAST_DAY
from linepack.notices.verification import NO_RECORDS
from linepack.results.verification import Coverage, Damage, Signature, Verification
from linepack.service.audit.stored_ledger import ReadingAhead
from linepack.service.context import Context
from linepack.service.cores import Cores
from linepack.service.periods import check_order
from linepack.store.ledger import audit

if TYPE_CHECKING:
    from linepack.files.proof.trust import Roots

Advance = Callable[[int], None]
Files = Sequence[tuple[str, bytes]]  # with their names

LONGEST_DELAY_H = 87_600
_MOST_LISTED = 100
_COUNTS = ("events", "registers", "records", "recomputed", "corrections", "approvals")


@dataclass(frozen=True)
class Trust:
    """What the auditor brings. Whoever may sign a bundle must not thereby be able to stamp it."""

    head: str | None = None
    authorities: Files = ()
    signers: Files = ()
    max_delay_h: float = MAX_DELAY_H


def certificate_files(paths: Iterable[Path]) -> Files:
    from linepack.files.proof.certificates import read_small

    return [(str(path), read_small(path)) for path in paths]


def _roots(files: Files) -> "Roots":
    from linepack.files.proof.trust import Roots

    return Roots.read(files)


def _evidence(trust: Trust) -> Evidence:
    if not 0 < trust.max_delay_h <= LONGEST_DELAY_H:
        raise InputError(
            f"Give the longest delay of a stamp in hours, above 0 and up to {LONGEST_DELAY_H:,}."
        )
    roots = _roots(trust.authorities) if trust.authorities else None

    def read(response: bytes) -> Stamp:
        from linepack.files.proof.stamps import read_stamp

        return read_stamp(response, roots or _roots(()))

    return Evidence(parse_head(trust.head), read, trust.max_delay_h if roots else None)


def parse_head(text: str | None) -> Head | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower())):
        raise InputError(
            "A head is an event's number, a colon and its hash of 64 hexadecimal digits. "
            "Copy it whole from an export, a webhook or an earlier verification."
        )
    return int(found[1]), found[2]


def verify_database(
    ctx: Context,
    first: date | None = None,
    last: date | None = None,
    trust: Trust | None = None,
    advance: Advance = lambda _: None,
    cores: Cores | None = None,
) -> Verification:
    """In one unchanging view and with no lock, so that the 07:00 job can write meanwhile."""
    evidence, period = _evidence(trust or Trust()), (first or FIRST_DAY, last or LAST_DAY)
    check_order(*period)
    with (
        ctx.database.reading() as connection,
        ctx.database.reading() as other,
        ThreadPoolExecutor(1) as thread,
    ):
        ledger = ReadingAhead(connection, other, thread)
        report = verify(ledger, *period, evidence, advance, cores)
    coverage = Coverage(**ledger.covered)
    return _result(report, "database", first, last, evidence.kept, ctx.demo, coverage=coverage)


def verify_opening(
    opening: AbstractContextManager[Context], work: Callable[[Context], Verification]
) -> Verification:
    """A database may be too mangled to open. That is a finding, not a crash."""
    with ExitStack() as stack:
        try:
            ctx = stack.enter_context(opening)
        except LinepackError:
            raise
        except Exception as error:
            audit.raise_unless_damage(error)
            return _result(Report(damage=[unreadable("The database", error)]), "database")
        return work(ctx)


def verify_bundle(
    path: Path,
    first: date | None = None,
    last: date | None = None,
    trust: Trust | None = None,
    advance: Advance = lambda _: None,
    cores: Cores | None = None,
) -> Verification:
    trust = trust or Trust()
    evidence, signers = _evidence(trust), _roots(trust.signers) if trust.signers else None
    try:
        with open_bundle(path) as bundle:
            period = first or bundle.first, last or bundle.last
            if not all(bundle.first <= day <= bundle.last for day in period):
                raise InputError(
                    f"The bundle holds {bundle.first} to {bundle.last}. Give days of that period."
                )
            check_order(*period)
            report = verify(bundle, *period, evidence, advance, cores)
            signature, fault = _signature(bundle, signers)
    except DamagedBundleError as error:
        return _result(Report(damage=[unreadable("The bundle", error)]), "bundle")
    if fault:
        report.damage.insert(0, Damage("signature", None, None, fault))
        report.proof = report.proof and report.proof.model_copy(update={"proved": False})
    return _result(report, "bundle", *period, evidence.kept, bundle.made_up, signature=signature)


def _signature(bundle: Bundle, signers: "Roots | None") -> tuple[Signature | None, str | None]:
    """With what is wrong with it."""
    try:
        if (signed := bundle.signature()) is None:
            return None, "The bundle is not signed." if signers else None
        from linepack.files.proof.signatures import read_signature

        content, checksums, made_at = signed
        found = read_signature(content, checksums, signers or _roots(()), made_at)
    except Exception as error:
        return None, unreadable("The signature", error).message
    if found.trusted is False:
        return (
            found,
            f"The certificate of {found.signer} does not lead to one that you gave, or was not valid.",
        )
    return found, None


def _result(
    report: Report,
    source: Literal["database", "bundle"],
    first: date | None = None,
    last: date | None = None,
    kept: Head | None = None,
    made_up: bool = False,
    coverage: Coverage | None = None,
    signature: Signature | None = None,
) -> Verification:
    warnings = report.warnings
    if not (report.counts["records"] or report.damage):
        warnings = [NO_RECORDS(), *warnings]
    return Verification(
        intact=not report.damage,
        source=source,
        made_up=made_up,
        first_gas_day=first,
        last_gas_day=last,
        chain_head="{}:{}".format(*report.head),
        kept_head="{}:{}".format(*kept) if kept else None,
        counts={name: report.counts[name] for name in _COUNTS},
        tolerance={
            "relative": tolerance.RELATIVE,
            "model_relative": tolerance.MODEL_RELATIVE,
            "model_flow_relative": tolerance.MODEL_FLOW_RELATIVE,
        },
        damage_count=len(report.damage),
        damage=report.damage[:_MOST_LISTED],
        warning_count=len(warnings),
        warnings=warnings[:_MOST_LISTED],
        coverage=coverage,
        stamps=report.counts["stamps"],
        proof=report.proof,
        signature=signature,
    )
