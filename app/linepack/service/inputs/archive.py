"""The database as the calculation sees it: registers, samples and corrections by day."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from linepack.errors import NotFoundError
from linepack.model.gasday import ONE_DAY
from linepack.model.network import Network, Tags
from linepack.model.readings import Samples
from linepack.model.snapshot import Correction
from linepack.model.table import Flags
from linepack.regulation.snapshot.volumes import departed_tags
from linepack.service.context import Context
from linepack.store.database import Connection
from linepack.store.inputs import registers
from linepack.store.inputs.registers import RegisterVersion
from linepack.store.ledger import corrections, vouching
from linepack.store.ledger.corrections import CorrectionEntry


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
        from linepack.files.parsing.units import to_samples  # showing a record needs no table of units

        found = self.ctx.reader.between(self.connection, first_us, last_us, network.tags.id[wanted])
        samples = to_samples(found, network.tags)
        return samples if wanted.all() else samples.take(wanted[samples.tag])

    def departed_tags(self, day: date) -> Tags:
        """The tags of points that left the register at the start of a day. Its record still needs them."""
        before, after = self.network_on(day - ONE_DAY), self.network_on(day)
        return (
            Tags.of() if before is None or after is None or before is after else departed_tags(before, after)
        )

    def tags_with(self, tag: str, day: date) -> Tags | None:
        """The table that describes one of a day's inputs."""
        network = self.network_on(day)
        if network is not None and tag in network.tags.index:
            return network.tags
        departed = self.departed_tags(day)
        return departed if tag in departed.index else None

    def entries(self, first: date, last: date) -> list[CorrectionEntry]:
        """In the order made, withdrawals included."""
        return vouching.corrections_between(self.connection, first, last)

    def corrections(self, first: date, last: date) -> Sequence[Correction]:
        found = []
        for entry in corrections.in_force(self.entries(first, last)):
            tags = self.tags_with(entry.tag, entry.gas_day)
            if tags is None:
                continue  # a register loaded since has dropped the tag
            value = raw_value = entry.value
            if entry.value is not None:
                value, raw_value = _converted(tags, entry.tag, entry.value, entry.unit or "")
            found.append(
                Correction(entry.gas_day, entry.tag, value, raw_value, entry.created_by, entry.reason)
            )
        return found


def _converted(tags: Tags, tag: str, value: float, unit: str) -> tuple[float, float]:
    """A value in SI, and in the tag's unit."""
    from linepack.files.parsing.units import from_si, to_si

    row = tags.index[tag]
    quantity, own_unit = tags.quantity[row], tags.unit[row]
    si = to_si(np.array([value]), unit, quantity)
    return float(si[0]), value if unit == own_unit else float(from_si(si, own_unit, quantity)[0])
