"""Keeping and removing call counts."""

from collections import defaultdict
from datetime import date

from django.db.models import Max, Min, QuerySet, Sum

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.domain.calls.counts import Counts, Slot, add_months, describe_period, months_from, total
from plans.domain.calls.synthetic import synthetic_counts
from plans.domain.errors import NotAllowed, RuncardError
from plans.importing.calls.dates import FIRST_YEAR
from plans.importing.calls.options import Question, Unclear
from plans.models.calls import CallCounts, CallUpload, tallies_to_json
from plans.queries.draft_content import base_content

REPLACE, KEEP, ADD = "replace", "keep", "add"


def store_calls(
    *, by: Membership, counts: Counts, period: tuple[date, date] | None = None, overlap: str = ""
) -> CallUpload:
    """`period` is for counts with no month. `overlap` says what to do with months already held."""
    with acting(by, Permission.MANAGE) as act:
        if not any(code for tallies in counts.values() for code in tallies):
            raise RuncardError("No call in the file has a code, so nothing was kept.")
        months = _months(act, counts, period)
        for synthetic in act.system.call_uploads.filter(synthetic=True):
            remove_calls(by=by, upload=synthetic)
        rows = CallCounts.objects.filter(upload__system=act.system).select_related("upload")
        held = [row for row in rows.defer("by_code") if months & row.months]
        shared = months & {month for row in held for month in row.months}
        rest = {s: tallies for s, tallies in counts.items() if s.month and s.month not in shared}
        if held:
            _require_new(rows.filter(pk__in=[row.pk for row in held]), counts)
            if overlap not in (REPLACE, ADD) and not (overlap == KEEP and rest):
                raise _ask_about(held, shared, _size(counts) - _size(rest), can_keep=bool(rest))
            if overlap == KEEP:
                counts, months = rest, months - shared
            elif overlap == REPLACE:
                _drop(act, held)
        upload = _store(act, counts, sorted(months))
        act.record("calls.added", f"Added {upload.calls:,} calls of {upload}")
        return upload


def remove_calls(*, by: Membership, upload: CallUpload) -> None:
    with acting(by, Permission.MANAGE) as act:
        if upload.system_id != act.system.pk:
            raise NotAllowed("These calls belong to another system.")
        if act.system.call_uploads.filter(pk=upload.pk).delete()[0]:
            kind = "synthetic calls" if upload.synthetic else "calls"
            act.record("calls.removed", f"Removed {upload.calls:,} {kind} of {upload}")


def load_synthetic_calls(*, by: Membership) -> CallUpload:
    """Two years of invented calls, up to last month, on the system's own codes."""
    with acting(by, Permission.MANAGE) as act:
        if act.system.call_uploads.exists():
            raise RuncardError("Synthetic calls are never mixed with others. Remove those first.")
        this_month = act.now.astimezone(act.system.tz).date().replace(day=1)
        months = months_from(add_months(this_month, -24), add_months(this_month, -1))
        counts = synthetic_counts(base_content(act.system), months)
        upload = _store(act, counts, months, synthetic=True)
        act.record("calls.added", f"Added {upload.calls:,} synthetic calls")
        return upload


def _size(counts: Counts) -> int:
    return sum(tally.calls for tallies in counts.values() for tally in tallies.values())


def _months(act: Act, counts: Counts, period: tuple[date, date] | None) -> set[date]:
    if months := {slot.month for slot in counts if slot.month}:
        return months
    if period is None:
        text = "The file has no dates. To give runs a year, Runcard needs its {} month."
        raise Unclear(
            *(Question(f"{end}_month", text.format(end), {}) for end in ("first", "last"))
        )
    first, last = period
    if (
        not first.year >= FIRST_YEAR
        or not first <= last <= act.now.astimezone(act.system.tz).date()
    ):
        raise RuncardError(
            f"The first month comes before the last, and both are between {FIRST_YEAR} and today."
        )
    return set(months_from(first, last))


def _require_new(held: QuerySet[CallCounts], counts: Counts) -> None:
    known: dict[Slot, list[object]] = defaultdict(list)
    for row in held:
        known[Slot(row.month, row.zone)].append(row.by_code)
    if all(tallies_to_json(tallies) in known[slot] for slot, tallies in counts.items()):
        raise RuncardError("Runcard already has exactly these calls, so nothing was added.")


def _ask_about(held: list[CallCounts], shared: set[date], new: int, *, can_keep: bool) -> Unclear:
    old = sum(row.calls for row in held)
    choices = {
        REPLACE: f"Use the file's {new:,} and remove the {old:,} held",
        KEEP: f"Keep the {old:,} held, and add only the file's other months",
        ADD: "Count both: no call is in both, as with another centre or the rest of a month",
    }
    if not can_keep:
        del choices[KEEP]
    text = f"Runcard already has calls for {describe_period(shared)}. Which should count?"
    return Unclear(Question("overlap", text, choices))


def _drop(act: Act, rows: list[CallCounts]) -> None:
    CallCounts.objects.filter(pk__in=[row.pk for row in rows]).delete()
    for upload in {row.upload for row in rows}:
        left = upload.counts.aggregate(calls=Sum("calls"), first=Min("month"), last=Max("month"))
        if left["first"] is None:
            upload.delete()
        else:
            upload.calls, upload.first_month, upload.last_month = left.values()
            upload.save()
    months = describe_period(month for row in rows for month in row.months)
    act.record("calls.removed", f"Replaced {sum(row.calls for row in rows):,} calls of {months}")


def _store(act: Act, counts: Counts, months: list[date], *, synthetic: bool = False) -> CallUpload:
    sizes = {slot: total(tallies.values()).calls for slot, tallies in counts.items()}
    upload = act.system.call_uploads.create(
        by=act.member,
        at=act.now,
        edition=base_content(act.system, urgent=True).code_list.name,
        synthetic=synthetic,
        dated=any(slot.month for slot in counts),
        first_month=min(months),
        last_month=max(months),
        calls=sum(sizes.values()),
    )
    CallCounts.objects.bulk_create(
        CallCounts(
            upload=upload,
            month=slot.month,
            zone=slot.zone,
            calls=sizes[slot],
            by_code=tallies_to_json(tallies),
        )
        for slot, tallies in counts.items()
    )
    return upload
