"""Call history. Only counts are kept: no file, no file name and no row of one."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property, lru_cache

from django.db import models

from agencies.models import Membership, System
from plans.domain.calls.actual import MonthCalls
from plans.domain.calls.counts import (
    Tally,
    Volumes,
    code_from_key,
    code_key,
    describe_period,
    months_from,
    total,
)
from plans.domain.calls.details import (
    ARREST,
    LISTED,
    Details,
    DetailVolumes,
    added_by_key,
    take_listed,
)
from plans.domain.calls.evidence import DEFAULT_THRESHOLDS, Thresholds, has_outcomes
from plans.domain.codes import Code
from plans.models.evidence import confirmed_list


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
    # For NEMSIS files: the digest of the list of interventions that they were counted with.
    list_digest = models.CharField(max_length=64, blank=True, default="")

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
    # Code → its Details, where it has any.
    details = models.JSONField(default=dict, blank=True)

    class Meta:
        verbose_name_plural = "call counts"

    def __str__(self) -> str:
        return f"{self.calls:,} calls"

    @property
    def months(self) -> set[date]:
        """Return the months that its calls may be from."""
        return {self.month} if self.month else set(self.upload.span)


def tallies_to_json(tallies: Mapping[Code | None, Tally]) -> dict[str, list[int]]:
    return {code_key(code): list(tally) for code, tally in tallies.items()}


def details_to_json(details: Mapping[Code | None, Details]) -> dict[str, dict[str, int]]:
    return {code_key(code): dict(each) for code, each in details.items() if each}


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
    details: DetailVolumes = field(default_factory=dict)
    # Calls with no date are in none of these.
    by_month: Mapping[date, MonthCalls] = field(default_factory=dict)
    # The months whose calls say in whose area they were, and whether the patient was critical.
    months_with_areas: frozenset[date] = frozenset()
    months_with_outcomes: frozenset[date] = frozenset()

    @property
    def per_year(self) -> float:
        """Return what turns a count of these calls into calls a year."""
        return 12 / len(self.months) if self.months else 0

    @property
    def period(self) -> str:
        return describe_period(self.months)

    @cached_property
    def calls(self) -> int:
        return sum(tally.calls for tally in self.volumes.values())

    @property
    def areas(self) -> DetailVolumes | None:
        """Return the details if they tell fire agencies' areas apart, as `measure` takes them."""
        return self.details if self.months_with_areas else None

    @property
    def has_outcomes(self) -> bool:
        return bool(self.months_with_outcomes)

    @cached_property
    def calls_awaiting_list(self) -> int:
        """Return the calls whose treatments were counted with a list that is not confirmed."""
        return sum(details.rate(LISTED).calls for details in self.details.values())


def call_history(system: System, year: int | None = None) -> CallHistory | None:
    """Return all the calls held, or one year's. A process adds up the same uploads only once."""
    uploads = tuple(system.call_uploads.all())
    if not uploads:
        return None
    confirmed = confirmed_list(system) if any(each.list_digest for each in uploads) else None
    state = tuple((each.at, each.calls) for each in uploads)
    return _added_up(uploads, state, year, confirmed.digest if confirmed else None)


@lru_cache(maxsize=16)
def _added_up(
    uploads: tuple[CallUpload, ...], state: object, year: int | None, confirmed: str | None
) -> CallHistory:
    """Read the uploads' counts. `state` is only part of the cache's key."""
    rows = CallCounts.objects.filter(upload__in=uploads)
    if year:
        within = [u for u in uploads if u.first_month.year == year == u.last_month.year]
        undated = [upload for upload in within if not upload.dated]
        rows = rows.filter(models.Q(month__year=year) | models.Q(upload__in=undated))
    by_key = {upload.pk: upload for upload in uploads}
    parts: dict[date | None, list[MonthCalls]] = defaultdict(list)
    months, with_areas, with_outcomes = set(), set(), set()
    for row in rows:
        upload = by_key[row.upload_id]
        calls = _read_row(row, is_list_confirmed=upload.list_digest == confirmed)
        parts[row.month].append(calls)
        span = _months_of(row, upload)
        months |= span
        if any(details.districts for details in calls.details.values()):
            with_areas |= span
        if has_outcomes(calls.volumes) or any(d.rate(ARREST).calls for d in calls.details.values()):
            with_outcomes |= span
    by_month = {month: _together(held) for month, held in parts.items()}
    volumes, details = _together(list(by_month.values()))
    return CallHistory(
        volumes=volumes,
        months=frozenset(months),
        editions=frozenset(upload.edition for upload in uploads),
        synthetic=any(upload.synthetic for upload in uploads),
        details=details,
        by_month={month: by_month[month] for month in sorted(filter(None, by_month))},
        months_with_areas=frozenset(with_areas),
        months_with_outcomes=frozenset(with_outcomes),
    )


def _months_of(row: CallCounts, upload: CallUpload) -> set[date]:
    """Return the months that a row stands for. A dated file's stray undated calls add none."""
    if row.month:
        return {row.month}
    return set() if upload.dated else set(upload.span)


_code_of = cache(code_from_key)


def _read_row(row: CallCounts, *, is_list_confirmed: bool) -> MonthCalls:
    volumes = {(_code_of(key), row.zone): Tally(*held) for key, held in row.by_code.items()}
    details = {(_code_of(key), row.zone): Details(held) for key, held in row.details.items()}
    if is_list_confirmed:
        volumes |= {key: take_listed(volumes[key], each) for key, each in details.items()}
    return MonthCalls(volumes, details)


def _together(parts: list[MonthCalls]) -> MonthCalls:
    if len(parts) == 1:
        return parts[0]
    tallies: dict[tuple[Code | None, str], list[Tally]] = defaultdict(list)
    for part in parts:
        for key, tally in part.volumes.items():
            tallies[key].append(tally)
    details = added_by_key(pair for part in parts for pair in part.details.items())
    return MonthCalls({key: total(held) for key, held in tallies.items()}, details)
