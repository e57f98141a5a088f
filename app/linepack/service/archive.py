"""The database as the calculation sees it: registers, samples and corrections by day."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from linepack.errors import NotFoundError
from linepack.files.units import from_si, to_samples, to_si
from linepack.model.network import Network
from linepack.model.readings import Samples
from linepack.model.snapshot import Correction
from linepack.model.table import Flags
from linepack.service.context import Context
from linepack.store import corrections, registers
from linepack.store.database import Connection
from linepack.store.registers import RegisterVersion


class StoredArchive:
    """Good for one transaction."""

    def __init__(self, ctx: Context, connection: Connection) -> None:
        self.ctx, self.connection = ctx, connection
        self.versions = registers.versions(connection)

    def network(self, version: RegisterVersion) -> Network:
        return self.ctx.network(self.connection, version.version, version.digest)

    def version_on(self, day: date) -> RegisterVersion:
        version = registers.in_force(self.versions, day)
        if version is not None:
            return version
        if not self.versions:
            raise NotFoundError("No register is loaded yet. Load one with `linepack network load NETWORK`.")
        raise NotFoundError(f"No register is valid on {day}. Load one with `--valid-from {day}` or earlier.")

    def network_on(self, day: date) -> Network | None:
        version = registers.in_force(self.versions, day)
        return None if version is None else self.network(version)

    def samples(self, network: Network, first_us: int, last_us: int, wanted: Flags) -> Samples:
        found = self.ctx.reader.between(self.connection, first_us, last_us, network.tags.id[wanted])
        samples = to_samples(found, network.tags)
        return samples if wanted.all() else samples.take(wanted[samples.tag])

    def corrections(self, first: date, last: date) -> Sequence[Correction]:
        found = []
        for entry in corrections.in_force(self.connection, first, last):
            network = self.network_on(entry.gas_day)
            if network is None or entry.tag not in network.tags.index:
                continue  # a register loaded since has dropped the tag
            value = raw_value = entry.value
            if entry.value is not None:
                value, raw_value = _converted(network, entry.tag, entry.value, entry.unit or "")
            found.append(
                Correction(entry.gas_day, entry.tag, value, raw_value, entry.created_by, entry.reason)
            )
        return found


def _converted(network: Network, tag: str, value: float, unit: str) -> tuple[float, float]:
    """A value in SI, and in the tag's unit."""
    row = network.tags.index[tag]
    quantity, own_unit = network.tags.quantity[row], network.tags.unit[row]
    si = to_si(np.array([value]), unit, quantity)
    return float(si[0]), value if unit == own_unit else float(from_si(si, own_unit, quantity)[0])
