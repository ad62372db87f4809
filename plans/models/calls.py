"""Call history. Only counts are kept: no file, no file name and no row of one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

from django.db import models

from agencies.models import Membership, System
from plans.domain.calls.counts import (
    Slot,
    Tally,
    Volumes,
    describe_period,
    months_from,
    over_all_months,
)
from plans.domain.calls.evidence import DEFAULT_THRESHOLDS, Thresholds
from plans.domain.codes import Code, stored_code


class CallUpload(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="call_uploads")
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    # The edition that the plan used at the time: in another, the codes can mean other things.
    edition = models.CharField(max_length=50)
    synthetic = models.BooleanField(default=False)
    # False where the file had no dates, and the person said which months it covers.
    dated = models.BooleanField()
    first_month = models.DateField()
    last_month = models.DateField()
    # Those still held: a later upload can replace some months.
    calls = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return describe_period([self.first_month, self.last_month])

    @property
    def span(self) -> list[date]:
        return months_from(self.first_month, self.last_month)


class CallCounts(models.Model):
    """One month's calls in one zone."""

    upload = models.ForeignKey(CallUpload, models.CASCADE, related_name="counts")
    month = models.DateField(null=True, blank=True)
    zone = models.CharField(max_length=50, blank=True)
    calls = models.PositiveBigIntegerField()
    # Code → the numbers of a Tally. The calls without a code are under "".
    by_code = models.JSONField()

    class Meta:
        verbose_name_plural = "call counts"

    def __str__(self) -> str:
        return f"{self.calls:,} calls"

    @property
    def months(self) -> set[date]:
        """Those that its calls may be from."""
        return {self.month} if self.month else set(self.upload.span)


def tallies_to_json(tallies: Mapping[Code | None, Tally]) -> dict[str, list[int]]:
    return {str(code or ""): list(tally) for code, tally in tallies.items()}


class EvidenceThresholds(models.Model):
    system = models.OneToOneField(System, models.PROTECT, related_name="+")
    min_calls = models.PositiveIntegerField()
    intervention_limit = models.FloatField()
    outcome_limit = models.FloatField(null=True, blank=True)
    upper_limit = models.FloatField(null=True, blank=True)
    by_level = models.BooleanField()
    whole_interval = models.BooleanField()

    class Meta:
        verbose_name_plural = "evidence thresholds"

    def __str__(self) -> str:
        return f"Evidence thresholds of {self.system}"


def thresholds_of(system: System) -> Thresholds:
    held = EvidenceThresholds.objects.filter(system=system).values_list(*Thresholds._fields).first()
    return Thresholds(*held) if held else DEFAULT_THRESHOLDS


@dataclass(frozen=True)
class CallHistory:
    volumes: Volumes
    months: frozenset[date]
    editions: frozenset[str]
    synthetic: bool

    @property
    def per_year(self) -> float:
        """What turns a count of these calls into calls a year."""
        return 12 / len(self.months) if self.months else 0

    @property
    def period(self) -> str:
        return describe_period(self.months)

    @property
    def calls(self) -> int:
        return sum(tally.calls for tally in self.volumes.values())


def call_history(system: System, year: int | None = None) -> CallHistory | None:
    """All the calls held, or one year's. One query, once a process has seen these uploads."""
    uploads = tuple(system.call_uploads.all())
    return _added_up(uploads, tuple((u.at, u.calls) for u in uploads), year) if uploads else None


@lru_cache(maxsize=16)
def _added_up(uploads: tuple[CallUpload, ...], state: object, year: int | None) -> CallHistory:
    """`state` is only part of the cache's key."""
    rows = CallCounts.objects.filter(upload__in=uploads)
    undated = [u for u in uploads if not u.dated]
    if year:
        undated = [u for u in undated if u.first_month.year == year == u.last_month.year]
        rows = rows.filter(models.Q(month__year=year) | models.Q(upload__in=undated))
    months = {month for upload in undated for month in upload.span}
    read = cache(lambda text: stored_code(text) if text else None)

    def parts() -> Iterable[tuple[Slot, dict[Code | None, Tally]]]:
        for month, zone, by_code in rows.values_list("month", "zone", "by_code"):
            months.update([month] if month else ())
            yield Slot(month, zone), {read(code): Tally(*held) for code, held in by_code.items()}

    volumes = over_all_months(parts())
    editions = frozenset(upload.edition for upload in uploads)
    return CallHistory(volumes, frozenset(months), editions, any(u.synthetic for u in uploads))
