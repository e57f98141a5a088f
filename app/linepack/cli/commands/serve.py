from typing import Annotated

import typer

from linepack.cli import options, serving

app = typer.Typer()


@app.command(rich_help_panel=options.SERVICE)
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = serving.LOOPBACK,
    port: Annotated[int, typer.Option(min=0, max=65535)] = serving.DEFAULT_PORT,
) -> None:
    """Serve the API."""
    with options.opened(context) as ctx:
        serving.serve(ctx, host, port)
