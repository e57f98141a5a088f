"""Telemetry sources."""

import logging

# asyncua logs whole requests, the password among them, and a traceback for each failure besides.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
