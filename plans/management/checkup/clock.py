"""Whether the clock can be trusted. It decides which plan is in force."""

import subprocess
from collections.abc import Iterator
from datetime import UTC, timedelta

from django.db import connection
from django.db.models import Max
from django.utils import timezone

from plans.domain.times import show_instant
from plans.management.checkup.findings import Finding, ok, problem, warning
from plans.models import AuditEvent

# One step of an authenticator app's code.
_TOLERANCE = timedelta(seconds=30)
_REMEDY = "Set the clock from a time server. It decides which plan is in force."


def check_clock() -> Iterator[Finding]:
    now = f"It is {show_instant(timezone.now(), UTC)} here"
    match _is_synchronized():
        case "yes":
            yield ok(f"{now}, kept by a time server.")
        case "no":
            yield warning(f"{now}, and no time server keeps it.", _REMEDY)
        case _:
            yield ok(f"{now}. Compare that with a clock you trust: no time service answered.")


def _is_synchronized() -> str:
    """Return systemd's yes or no, or nothing where there is no systemd to ask."""
    question = ["timedatectl", "show", "--property=NTPSynchronized", "--value"]
    try:
        return subprocess.run(question, capture_output=True, text=True, timeout=5).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def check_clock_against_database() -> Iterator[Finding]:
    latest = AuditEvent.objects.aggregate(latest=Max("at"))["latest"]
    if latest and latest > timezone.now() + _TOLERANCE:
        when = show_instant(latest, UTC)
        yield problem(f"The audit log has an event at {when}, which is in the future.", _REMEDY)
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        gap = abs(cursor.fetchone()[0] - timezone.now())
    if gap > _TOLERANCE:
        seconds = f"{gap.total_seconds():,.0f}"
        yield problem(f"It is {seconds} seconds away from the database server's clock.", _REMEDY)
