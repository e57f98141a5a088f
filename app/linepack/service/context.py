"""What every use case needs: the settings, the database and the clock."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

from pydantic import SecretStr

from linepack.errors import InputError
from linepack.model.gasday import gas_day_at
from linepack.model.network import Network
from linepack.service.settings import EnvSettings, Settings
from linepack.store import marks
from linepack.store.database import Connection, Database
from linepack.store.inputs import registers
from linepack.store.inputs.reader import Reader
from linepack.store.schema import ensure_schema

DEMO_DATABASE = Path("linepack-demo.db")
_NETWORKS_KEPT = 8
_ANSWERS_KEPT = 10_000

Found = TypeVar("Found")
Area = TypeVar("Area", bound=EnvSettings)


def _now() -> datetime:
    return datetime.now(UTC)


@dataclass
class Context:
    settings: Settings
    database: Database
    now: Callable[[], datetime] = _now
    demo: bool = False
    reader: Reader = field(default_factory=Reader)
    # The settings of single areas, by class. Put one here to override the environment.
    areas: dict[type[EnvSettings], EnvSettings] = field(default_factory=dict)
    _remembered: dict[Hashable, Any] = field(default_factory=dict)
    _networks: dict[str, Network] = field(default_factory=dict)
    _networks_lock: Lock = field(default_factory=Lock)

    @property
    def today(self) -> date:
        """The gas day now running: before 07:00, the one that began yesterday."""
        return gas_day_at(self.now())

    def settings_of(self, area: type[Area]) -> Area:
        """An area's own settings. The demo never reads them, so it cannot reach anything real."""
        if area not in self.areas:
            self.areas[area] = area.defaults() if self.demo else area.load()
        found = self.areas[area]
        assert isinstance(found, area)
        return found

    def remembered(self, key: Hashable, work_out: Callable[[], Found]) -> Found:
        """For small answers that are dear to work out. The key must name all that they rest on."""
        if (found := self._remembered.get(key)) is None:
            if len(self._remembered) >= _ANSWERS_KEPT:
                self._remembered.clear()
            found = self._remembered[key] = work_out()
        return cast(Found, found)

    def network(self, connection: Connection, version: int, digest: str) -> Network:
        """A version of the register. The same content is the same object, so work on it can be cached."""
        with self._networks_lock:
            network = self._networks.pop(digest, None) or registers.network(connection, version, digest)
            self._networks[digest] = network
            if len(self._networks) > _NETWORKS_KEPT:
                del self._networks[next(iter(self._networks))]
            return network


@contextmanager
def open_context(settings: Settings | None = None, *, demo: bool = False) -> Iterator[Context]:
    """Open the database, creating or upgrading its tables if need be."""
    if settings is None:
        demo_url = SecretStr(f"sqlite:///{DEMO_DATABASE}")
        settings = Settings.defaults(database_url=demo_url) if demo else Settings.load()
    database = Database(settings.database_url.get_secret_value())
    try:
        ensure_schema(database, migrate=settings.auto_migrate)
        yield Context(settings, database, demo=_check_demo(database, demo))
    finally:
        database.close()


def _check_demo(database: Database, wanted: bool) -> bool:
    """Made-up and real data never share a database. A demo database stays one, however it is opened."""
    with database.reading() as connection:
        marked, used = marks.get(connection, "demo") is not None, bool(registers.versions(connection))
    if wanted and not marked:
        if used:
            raise InputError(
                f"{database.name} holds data that is not the demo's. Run the demo in another folder."
            )
        with database.writing() as connection:
            marks.put(connection, "demo", "made-up data")
    return wanted or marked
