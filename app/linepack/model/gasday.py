"""The gas day: from 07:00 in Bucharest to 07:00 the next day, so 23, 24 or 25 hours (Art. 52)."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("Europe/Bucharest")
START = time(7)
ONE_DAY = timedelta(days=1)
FIRST_DAY, LAST_DAY = date(1970, 1, 1), date(2199, 12, 31)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def start_of(day: date) -> datetime:
    """07:00 on the day, in UTC, so that differences are real durations."""
    return datetime.combine(day, START, ZONE).astimezone(UTC)


def gas_day_at(moment: datetime) -> date:
    local = moment.astimezone(ZONE)
    return local.date() if local.time() >= START else local.date() - ONE_DAY


def days_between(first: date, last: date) -> Iterator[date]:
    return (first + ONE_DAY * step for step in range((last - first).days + 1))


def to_microseconds(moment: datetime) -> int:
    """Arrays hold times as microseconds since 1970 UTC."""
    return (moment - _EPOCH) // _MICROSECOND


def from_microseconds(time_us: int) -> datetime:
    return _EPOCH + _MICROSECOND * int(time_us)


def local_text(time_us: int) -> str:
    """ISO 8601, in Bucharest time with its offset."""
    return from_microseconds(time_us).astimezone(ZONE).isoformat()
