"""The end pressures of a few pipes across many records."""

from collections.abc import Collection

from sqlalchemy import select

from linepack.store.database import Connection
from linepack.store.tables.records import pipe_results as table


def in_records(
    connection: Connection, record_ids: Collection[int], positions: Collection[int]
) -> dict[tuple[int, str], tuple[float | None, float | None]]:
    """Inlet and outlet pressure in bara, by record and pipe, of the pipes at these places in each record."""
    query = select(table.c.record_id, table.c.id, table.c.inlet_pressure_bara, table.c.outlet_pressure_bara)
    rows = connection.execute(query.where(table.c.record_id.in_(record_ids), table.c.position.in_(positions)))
    return {(record_id, pipe): (inlet, outlet) for record_id, pipe, inlet, outlet in rows}
