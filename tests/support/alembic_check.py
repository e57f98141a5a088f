"""Run `alembic check` on a migrated SQLite file and on a migrated Postgres."""

import os
import subprocess
import sys
import tempfile

from tests.support.paths import ROOT
from tests.support.postgres import Postgres

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Postgres() as server:
        for url in (f"sqlite:///{folder}/check.db", server.create_database()):
            for command in (["upgrade", "head"], ["check"]):
                environment = {**os.environ, "LINEPACK_DATABASE_URL": url}
                subprocess.run(
                    [sys.executable, "-m", "alembic", *command], cwd=ROOT, env=environment, check=True
                )
