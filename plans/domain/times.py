"""Wall-clock times in a system's time zone, where daylight saving skips and repeats an hour."""

import re
from datetime import UTC, date, datetime, tzinfo
from zoneinfo import ZoneInfo

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError


class UnclearTime(RuncardError):
    """A wall-clock time that is not one instant. `choices` are the two that it could mean."""

    def __init__(self, message: str, choices: list[datetime]) -> None:
        self.choices = choices
        offered = " or ".join(f"{choice:%H:%M %Z} ({choice.isoformat()})" for choice in choices)
        super().__init__(f"{message} Did you mean {offered}?")


def to_instant(wall: datetime, zone: ZoneInfo) -> datetime:
    """Return a wall-clock time in UTC. A time with an offset is taken as it is."""
    if not 1900 <= wall.year <= 9000:
        raise RuncardError(f"The year {wall.year} is out of range.")
    if wall.tzinfo is not None:
        return wall.astimezone(UTC)
    first, second = (wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first == second:
        return first
    what = "happens twice" if first < second else "does not exist"
    raise UnclearTime(
        f"{wall:%H:%M} on {show_date(wall)} {what} in {zone.key}, as the clocks change.",
        [instant.astimezone(zone) for instant in sorted([first, second])],
    )


def parse_instant(text: str, zone: ZoneInfo) -> datetime:
    """Read an ISO 8601 date or time into UTC. Without an offset it is in the system's zone."""
    # An unescaped + in a query string arrives as a space.
    cleaned = re.sub(r"(T[0-9:.]+) ([0-9]{2}:?[0-9]{2})$", r"\1+\2", text.strip().upper())
    try:
        wall = datetime.fromisoformat(cleaned)
    except ValueError:
        raise RuncardError(
            f"“{shorten(text)}” is not a date and time. Write it as 2025-02-01T09:00, "
            "with an offset such as -08:00 if it is not in the system's time zone."
        ) from None
    return to_instant(wall, zone)


def show_date(day: date) -> str:
    """Return the date as Americans write it: Feb 1, 2025."""
    return f"{day:%b} {day.day}, {day.year}"


def show_instant(instant: datetime, zone: tzinfo, *, seconds: bool = False) -> str:
    """Return the date, the 24-hour time and the zone. Ask for `seconds` only where they matter."""
    local = instant.astimezone(zone)
    clock = f"{local:%H:%M}"
    if seconds and local.second:
        clock += f":{local:%S}"
    return f"{show_date(local)}, {clock} {local:%Z}"
