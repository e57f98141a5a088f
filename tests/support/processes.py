"""The product's long-running commands, as real processes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest


def wait_for(condition, what, seconds=120):
    """The bound only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"Gave up waiting for {what}")
        time.sleep(0.05)
    return found


@contextmanager
def started(*arguments, **settings):
    """`process.log()` is what it has written to standard error so far."""
    environment = {
        **os.environ,
        **{f"LINEPACK_{name.upper()}": str(value) for name, value in settings.items()},
    }
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "linepack", *map(str, arguments)], env=environment, stderr=log
        )
        process.log = Path(log.name).read_text
        try:
            yield process
        finally:
            process.kill()
            process.wait()
            print(process.log())


def log_entries(process):
    return [json.loads(line) for line in process.log().splitlines()]
