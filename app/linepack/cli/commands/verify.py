from collections.abc import Iterator
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from linepack.cli import options
from linepack.cli.render.output import counted, minute, print_json, print_pairs, print_warnings, progress, say
from linepack.errors import InputError
from linepack.ledger.stamps import MAX_DELAY_H
from linepack.model.gasday import ONE_DAY, gas_day_at
from linepack.results.verification import Coverage, Proof, Verification
from linepack.service.audit.verification import (
    Trust,
    certificate_files,
    verify_bundle,
    verify_database,
    verify_opening,
)
from linepack.service.cores import Cores
from linepack.service.periods import parse_day

app = typer.Typer()

_MOST_SHOWN = 20


@app.command(rich_help_panel=options.AUDIT)
def verify(
    context: typer.Context,
    bundle: Annotated[
        Path | None, typer.Argument(help="An audit bundle, zipped or unpacked. By default the database.")
    ] = None,
    head: Annotated[
        str | None, typer.Option(metavar="SEQ:HASH", help="A head kept from earlier. The chain must hold it.")
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The time-stamp authority's root certificate. It may be repeated."),
    ] = None,
    max_delay_h: Annotated[
        float, typer.Option("--max-delay-h", help="How late a time stamp may be, in hours.")
    ] = MAX_DELAY_H,
    signer: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="The operator's certificate, or its issuer's, for a signed bundle."
        ),
    ] = None,
    first: options.FromOption = None,
    to: options.ToOption = None,
    as_json: options.AsJson = False,
) -> None:
    """Check the hash chain, and recompute each record from its stored inputs.

    The exit status is 1 on damage and, with --trust, if the time stamps do not prove the period.
    """
    if signer and not bundle:
        raise InputError("Only a bundle is signed. Name one, or leave out --signer.")
    period = _day(first), _day(to)
    authorities, signers = (certificate_files(paths) if paths else () for paths in (trust, signer))
    given = Trust(head, authorities, signers, max_delay_h)
    with progress("Records") as advance, Cores() as cores:
        if bundle:
            found = verify_bundle(bundle, *period, given, advance, cores)
        else:
            opening = options.opened(context)
            found = verify_opening(opening, lambda ctx: verify_database(ctx, *period, given, advance, cores))
    if as_json:
        print_json(found)
    else:
        _print(found)
    if not found.intact or (found.proof and not found.proof.proved):
        raise typer.Exit(1)


def _day(text: str | None) -> date | None:
    """With no database, since a bundle needs none."""
    today = gas_day_at(datetime.now(UTC))
    return (
        None if text is None else {"today": today, "yesterday": today - ONE_DAY}.get(text) or parse_day(text)
    )


def _print(found: Verification) -> None:
    what = f"The {found.source}{' of made-up data' if found.made_up else ''}"
    if not found.intact:
        say(f"{what} is DAMAGED.", "bold red")
    elif found.proof and not found.proof.proved:
        say(f"{what} agrees with itself, but its history is NOT PROVED.", "bold red")
    else:
        say(f"{what} is intact.", "bold")
    for each in found.damage[:_MOST_SHOWN]:
        place = [f"Gas day {each.gas_day}"] if each.gas_day else []
        place += [f"revision {each.revision}"] if each.revision else []
        say(f"  {', '.join(place)}{': ' if place else ''}{each.message} [{each.code}]", "red")
    if found.damage_count > _MOST_SHOWN:
        say(f"  and {found.damage_count - _MOST_SHOWN:,} more.", "red")
    if found.proof:
        _print_proof(found.proof)
    say()
    share = found.tolerance
    print_pairs(
        [
            ("Gas days", f"{found.first_gas_day or 'the first'} to {found.last_gas_day or 'the last'}"),
            ("Checked", ", ".join(f"{name} {count:,}" for name, count in found.counts.items())),
            *(_coverage(found.coverage) if found.coverage else ()),
            (
                "Tolerance",
                f"{share['relative']:g} of a figure; from the network model {share['model_relative']:g}, "
                f"and {share['model_flow_relative']:g} of its flows",
            ),
            *_outside(found),
            ("Chain head", found.chain_head),
        ]
    )
    print_warnings(found.warnings)
    if found.intact and found.kept_head:
        say("\nThe chain holds the kept head.")
    elif found.intact and not found.proof:
        say("\nA history that was made anew is intact too. Only --trust, or a kept --head, exposes one.")


def _print_proof(proof: Proof) -> None:
    if proof.proved_until:
        say(f"The history is proved up to {minute(proof.proved_until)}.", "bold")
    elif not proof.gaps:
        say("The time stamps prove nothing of this period.", "red")
    for gap in proof.gaps[:_MOST_SHOWN]:
        days = f"Gas days {gap.first_gas_day} to {gap.last_gas_day}"
        days = f"Gas day {gap.first_gas_day}" if gap.first_gas_day == gap.last_gas_day else days
        late = (
            gap.stamped_at and f"not stamped within {proof.max_delay_h:g} h, but at {minute(gap.stamped_at)}"
        )
        say(f"  {days}: {late or 'no stamp that you trust'}.", "red")
    if proof.gap_count > _MOST_SHOWN:
        say(f"  and {proof.gap_count - _MOST_SHOWN:,} more.", "red")


def _coverage(coverage: Coverage) -> Iterator[tuple[str, str]]:
    def both(batches: int, entries: int) -> str:
        return f"{counted(batches, 'batch', 'batches')}, {counted(entries, 'log entry', 'log entries')}"

    yield (
        "Inputs",
        f"{counted(coverage.readings, 'reading')} in {both(coverage.batches, coverage.log_entries)}",
    )
    if any(older := (coverage.batches_not_covered, coverage.log_entries_not_covered)):
        yield "Not covered", f"{both(*older)}, from before the chain covered them"


def _outside(found: Verification) -> Iterator[tuple[str, str]]:
    if (proof := found.proof) and proof.trusted_stamps:
        waiting = f"; {counted(proof.waiting_events, 'event')} since the last" * bool(proof.waiting_events)
        yield "Time stamps", f"{proof.trusted_stamps:,} by {'; '.join(proof.authorities)}{waiting}"
    else:
        yield "Time stamps", f"{found.stamps:,}, whose authority is not proved" if found.stamps else "none"
    if signature := found.signature:
        yield "Signed by", signature.signer + ("" if signature.trusted else " (not proved: see --signer)")
    elif found.source == "bundle" and found.intact:
        yield "Signed by", "nobody"
