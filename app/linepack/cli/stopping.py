"""Stopping the long-running commands."""

import signal
import sys


def unwind_on_sigterm() -> None:
    """Stop as on Ctrl+C, so that work in hand is finished, and with status 0."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
