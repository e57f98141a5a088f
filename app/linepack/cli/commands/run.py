from contextlib import closing
from typing import Annotated

import typer

from linepack.cli import options
from linepack.cli.render.output import note, number, print_json, print_table, print_warnings, progress, say
from linepack.cli.render.records import finish_with_record
from linepack.results.record import RunResult, RunSummary
from linepack.service.records.backfill import run_days
from linepack.service.records.days import get_record
from linepack.service.records.runs import Intent, Run

app = typer.Typer()


@app.command(rich_help_panel=options.RECORD)
def run(
    context: typer.Context,
    day: Annotated[str, typer.Option(metavar="DAY", help="The gas day, or the first of several.")] = "today",
    to: options.ToOption = None,
    pull: Annotated[bool, typer.Option(help="Ask the SCADA first, if one is set.")] = True,
    reason: options.Reason = "",
    keep_method: Annotated[
        bool, typer.Option("--keep-method", help="Compute a complete day by the method that it has.")
    ] = False,
    all_pipes: options.AllPipes = False,
    as_json: options.AsJson = False,
) -> None:
    """Run the 07:00 job and store the record. The same inputs add nothing; changed ones add a revision."""
    with options.opened(context) as ctx:
        first = options.gas_day(ctx, day)
        last = options.gas_day(ctx, to) if to else first
        intent, runs = Intent(reason, keep_method), []
        pending = run_days(ctx, first, last, options.actor(), with_pull=pull, intent=intent, every_core=True)
        with closing(pending), progress("Gas days", (last - first).days + 1) as advance:
            for done in pending:
                runs.append(done)
                advance(1)
        print_warnings(dict.fromkeys(each for done in runs for each in done.notes), stderr=True)
        if to is None:
            if not runs[0].changed:
                note("Nothing has changed, so no revision was added.")
            stored = get_record(ctx, first, runs[0].revision.provenance.revision, with_inputs=as_json)
            record = RunResult(**vars(stored), changed=runs[0].changed)
            return finish_with_record(record, as_json=as_json, all_pipes=all_pipes)
    if as_json:
        print_json(
            [RunSummary(**vars(done.revision.summary(outdated=False)), changed=done.changed) for done in runs]
        )
    else:
        _print_runs(runs)
    if not all(done.revision.complete for done in runs):
        raise typer.Exit(options.NO_RESULT)


def _print_runs(runs: list[Run]) -> None:
    rows = []
    for done in runs:
        revision, system = done.revision, done.revision.system
        number_ = f"{revision.provenance.revision}{'' if done.changed else ' (unchanged)'}"
        figures = number(system.line_pack_sm3), number(system.energy_mwh), revision.warning_count
        rows.append((revision.gas_day, revision.status, number_, system.state, *figures))
    headings = ("Gas day", "Status", "Revision", "State", "Line pack Sm³", "Energy MWh", "Warnings")
    print_table("", headings, rows, text_columns=4)
    if incomplete := [done.revision.gas_day for done in runs if not done.revision.complete]:
        say(
            f"\nIncomplete days: {len(incomplete):,}. `linepack show {incomplete[0]}` says what one lacks.",
            "red",
        )
