"""The Art. 54 record of one gas day, as it is computed and stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any, Self

from linepack.model.gasday import from_microseconds, local_text, to_microseconds
from linepack.model.method import Method
from linepack.model.notice import Notice
from linepack.results.figures import Missing, PipeFigures, PointFigures, Status, System, ZoneFigures
from linepack.results.record import Figures


@dataclass(frozen=True, eq=False)
class DayRecord:
    gas_day: date
    time_us: int
    method: Method
    system: System
    zones: ZoneFigures
    pipes: PipeFigures
    points: PointFigures
    warnings: tuple[Notice, ...]
    missing: tuple[Missing, ...]

    @property
    def status(self) -> Status:
        """Only an approval, which the record itself does not hold, makes it final."""
        return "incomplete" if self.missing else "provisional"

    def figures(self) -> Figures:
        """To be taken into a result, which validates them."""
        return Figures.model_construct(measured_at=from_microseconds(self.time_us), **vars(self))

    def to_dict(self) -> dict[str, Any]:
        """As bundles and the stored hourly figure hold it."""
        return {
            "gas_day": self.gas_day.isoformat(),
            "measured_at": local_text(self.time_us),
            "status": self.status,
            "method": self.method.to_dict(),
            "system": asdict(self.system),
            "zones": self.zones.to_rows(),
            "pipes": self.pipes.to_rows(),
            "points": self.points.to_rows(),
            "warnings": [vars(notice).copy() for notice in self.warnings],
            "missing": [{**vars(missing), "tags": list(missing.tags)} for missing in self.missing],
        }

    @classmethod
    def from_dict(cls, held: Mapping[str, Any]) -> Self:
        return cls(
            gas_day=date.fromisoformat(held["gas_day"]),
            time_us=to_microseconds(datetime.fromisoformat(held["measured_at"])),
            method=Method.from_dict(held["method"]),
            system=System(**held["system"]),
            zones=ZoneFigures.from_rows(held["zones"]),
            pipes=PipeFigures.from_rows(held["pipes"]),
            points=PointFigures.from_rows(held["points"]),
            warnings=tuple(Notice(**each) for each in held["warnings"]),
            missing=tuple(Missing(**{**each, "tags": tuple(each["tags"])}) for each in held["missing"]),
        )
