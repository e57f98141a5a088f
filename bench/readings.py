"""Loading a million readings from a CSV file, and three million, to show that memory does not grow."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.measuring import command, report
from bench.metered import daily_readings, metered_grid
from linepack.files.register import write_register
from linepack.model.gasday import ONE_DAY, local_text
from tests.support.postgres import Postgres

if __name__ == "__main__":
    network, true_si = metered_grid(5000)
    with Postgres(durable=True) as server, TemporaryDirectory() as scratch:
        register, file = Path(scratch, "network"), Path(scratch, "readings.csv")
        write_register(network, register)
        for millions, kinds in ((1, ("Postgres", "SQLite")), (3, ("Postgres",))):
            days = [date(2024, 10, 1) + n * ONE_DAY for n in range(100 * millions)]
            with file.open("w") as stream:
                stream.write("tag,timestamp,value,quality\n")
                for chunk in daily_readings(network.tags, true_si, days):
                    at = local_text(chunk.time_us[0])
                    stream.writelines(
                        f"{tag},{at},{value},good\n"
                        for tag, value in zip(chunk.tags, chunk.value.tolist(), strict=True)
                    )
            for kind in kinds:
                url = server.create_database() if kind == "Postgres" else f"sqlite:///{scratch}/bench.db"
                command(url, "network", "load", register)
                load_s, load_mb = command(url, "readings", "load", file)
                report(f"{millions} million readings into {kind}", load_s, "s")
                report("  peak memory", load_mb, "MB")
