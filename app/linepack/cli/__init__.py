"""The command line. Each module of `commands` adds the commands of its `app`."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from linepack import __version__
from linepack.cli import commands
from linepack.errors import InputError, LinepackError, NoResultError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's 700 has it walk a large register again and again
_SERVICES = {"serve", "scheduler", "scada", "demo"}
# In `linepack --help`, before the rest.
_HELP_ORDER = (
    "demo",
    "init",
    "calc",
    "run",
    "show",
    "export",
    "live",
    "balance",
    "explain",
    "serve",
    "scheduler",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"linepack {__version__}")
        raise typer.Exit


def _place(name: str) -> int:
    return _HELP_ORDER.index(name) if name in _HELP_ORDER else len(_HELP_ORDER)


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def linepack(
        context: typer.Context,
        demo: Annotated[
            bool, typer.Option("--demo", help="Use the demo's database of made-up data.")
        ] = False,
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None:
        """The daily line pack and energy record of a gas transmission system (ANRE Order 72/2022).

        Begin with `linepack demo`, or with `linepack init` for your own network.
        """
        context.obj = demo

    # Each command is in the module of its name, and only the one that is asked for is imported.
    names = [module.name for module in iter_modules(commands.__path__)]
    asked = next((word for word in arguments if not word.startswith("-")), None)
    if asked in names and "--help" not in arguments[: arguments.index(asked)]:
        app.add_typer(import_module(f"{commands.__name__}.{asked}").app)
    elif asked or "--version" not in arguments:
        from linepack.cli.listing import listed

        for name in sorted(names, key=_place):
            app.add_typer(listed(name))
    return app


def _start_process(arguments: Sequence[str]) -> typer.Typer:
    # The matrices are small: more threads only spin, and take longer to start.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Pydantic would open every installed package to look for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Imports make many objects and no garbage. Looking for it took a fifth of a short command.
    gc.disable()
    app = build_app(arguments)
    gc.freeze()
    if _SERVICES.isdisjoint(arguments):  # those run for months, and must not keep garbage
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    atexit.register(gc.freeze)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit status: 0 done; 1 damage, or a service is unreachable; 2 bad input; 3 no valid result."""
    build, arguments = (_start_process, sys.argv[1:]) if arguments is None else (build_app, arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        build(arguments)(list(arguments), prog_name="linepack")
    except LinepackError as error:
        from linepack.cli.render.output import fail

        fail(error)
        sys.exit(2 if isinstance(error, InputError) else 3 if isinstance(error, NoResultError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails again
        sys.exit(1)
