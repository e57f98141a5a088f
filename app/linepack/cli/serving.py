"""Running the web server."""

import socket

import uvicorn

from linepack.api.app import create_app
from linepack.cli.output import note
from linepack.errors import UnavailableError
from linepack.service.context import Context

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000


def serve(ctx: Context, host: str = LOOPBACK, port: int = DEFAULT_PORT) -> None:
    """Until the process is told to stop."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise UnavailableError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Try another --port."
        ) from None
    with listener:
        note(f"Serving on http://{host}:{listener.getsockname()[1]}/ (the API's reference is at /docs).")
        uvicorn.Server(uvicorn.Config(create_app(ctx), server_header=False, log_config=None)).run([listener])
