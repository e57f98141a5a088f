import typer

from linepack.cli import options
from linepack.cli.render.records import finish_with_record
from linepack.service.records.days import get_record

app = typer.Typer()


@app.command(rich_help_panel=options.RECORD)
def show(
    context: typer.Context,
    day: options.LatestDayArgument = None,
    revision: options.RevisionOption = None,
    status: options.StatusOption = "latest",
    all_pipes: options.AllPipes = False,
    as_json: options.AsJson = False,
) -> None:
    """Print a stored record."""
    with options.opened(context) as ctx:
        record = get_record(
            ctx, options.optional_day(ctx, day), revision, final=status == "final", with_inputs=as_json
        )
    finish_with_record(record, as_json=as_json, all_pipes=all_pipes)
