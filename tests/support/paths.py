import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"


def shared(relative):
    """Public data that is kept beside the checkout; the test skips without it."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent: this data is not part of the project")
    return path


def program(names, lacking):
    """The first that is on the PATH. With none the test skips; in CI, which installs them, it fails."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(lacking)
    return path
