"""What a release has stored opens, whole, in this one. Add a pair of files for each new format."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.paths import CASES
from tests.support.product import expected
from tests.support.records import assert_holds


@pytest.mark.parametrize("release", ["0.1.0"])
def test_a_released_database_and_bundle(cli, release):
    with closing(sqlite3.connect("linepack.db")) as database:
        database.executescript((CASES / "stored" / f"{release}.sql").read_text())
    first = cli("show", "2026-01-14", "--revision", 1, "--json").json
    assert_holds(first, {**expected("2026-01-14"), "status": "final", "latest_revision": 2})
    for source in ([], [CASES / "stored" / f"{release}.zip"]):
        found = cli("verify", *source, "--json").json
        assert (found["damage"], found["counts"]["records"]) == ([], 3)
    assert cli("correct", "2026-01-14", "A.TT", "--withdraw", "--reason", "Made up.").status == 0
    assert_holds(cli("balance", "2026-01-14", "--json").json, expected("balance-2026-01-14"))
