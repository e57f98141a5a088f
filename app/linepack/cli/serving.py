"""Running the web server."""

import logging
import socket

import uvicorn

from linepack.cli.stopping import unwind_on_sigterm
from linepack.errors import UnavailableError
from linepack.service.context import Context
from linepack.web.app import create_site

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000
_GRACE_S = 10

log = logging.getLogger(__name__)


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
    # Accepted connections inherit it. Without it, each small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    unwind_on_sigterm()
    with listener:
        log.info("Serving on http://%s:%d/", host, listener.getsockname()[1])
        config = uvicorn.Config(
            create_site(ctx), server_header=False, log_config=None, timeout_graceful_shutdown=_GRACE_S
        )
        uvicorn.Server(config).run([listener])
