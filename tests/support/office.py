"""LibreOffice, as a second program that reads and writes spreadsheets."""

import subprocess
from pathlib import Path

from tests.support.paths import program


def saved_as(kind, *names):
    """Files of the working folder, opened and saved again."""
    soffice = program(["soffice"], "LibreOffice (soffice) is not installed")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", kind, "--outdir", "out", *names]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [Path("out", name).with_suffix(f".{kind}") for name in names]
