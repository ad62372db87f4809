"""Keeping and removing call counts."""

from collections import defaultdict
from datetime import date

from django.db.models import Max, Min, QuerySet, Sum

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.domain.calls.counts import Counts, Slot, add_months, describe_period, months_from, total
from plans.domain.calls.details import DetailCounts
from plans.domain.calls.synthetic import CALLS_A_MONTH, synthetic_calls
from plans.domain.codes import Code
from plans.domain.errors import NotAllowed, RuncardError
from plans.importing.calls.dates import FIRST_YEAR
from plans.importing.calls.options import Question, Unclear
from plans.models.calls import CallCounts, CallUpload, details_to_json, tallies_to_json
from plans.queries.draft_content import base_content
from plans.queries.planned_actual import plans_by_month

REPLACE, KEEP, ADD = "replace", "keep", "add"


def store_calls(
    *,
    by: Membership,
    counts: Counts,
    period: tuple[date, date] | None = None,
    overlap: str = "",
    details: DetailCounts | None = None,
    list_digest: str = "",
) -> CallUpload:
    """Keep the counts of an upload.

    `period` is for counts with no month. `overlap` says what to do with months already held.
    `list_digest` names the list of interventions that NEMSIS reports were counted with.
    """
    with acting(by, Permission.MANAGE) as act:
        if not any(code for tallies in counts.values() for code in tallies):
            raise RuncardError("No call in the file has a code, so nothing was kept.")
        details, months = details or {}, _months(act, counts, period)
        for synthetic in act.system.call_uploads.filter(synthetic=True):
            remove_calls(by=by, upload=synthetic)
        rows = CallCounts.objects.filter(upload__system=act.system).select_related("upload")
        if held := [row for row in rows.defer("by_code", "details") if months & row.months]:
            same_list = rows.filter(pk__in=[r.pk for r in held], upload__list_digest=list_digest)
            _require_new(same_list, counts, details)
            counts, months = _settle_overlap(act, held, counts, months, overlap)
        upload = _store(act, counts, details, sorted(months), list_digest=list_digest)
        act.record("calls.added", f"Added {upload.calls:,} calls of {upload}")
        return upload


def _settle_overlap(
    act: Act, held: list[CallCounts], counts: Counts, months: set[date], overlap: str
) -> tuple[Counts, set[date]]:
    """Return the counts and months to store, once the person has said which should count."""
    shared = months & {month for row in held for month in row.months}
    rest = {s: tallies for s, tallies in counts.items() if s.month and s.month not in shared}
    if overlap == KEEP and rest:
        return rest, months - shared
    if overlap == REPLACE:
        _drop(act, held)
    elif overlap != ADD:
        raise _ask_about(held, shared, _size(counts) - _size(rest), can_keep=bool(rest))
    return counts, months


def remove_calls(*, by: Membership, upload: CallUpload) -> None:
    with acting(by, Permission.MANAGE) as act:
        if upload.system_id != act.system.pk:
            raise NotAllowed("These calls belong to another system.")
        if act.system.call_uploads.filter(pk=upload.pk).delete()[0]:
            kind = "synthetic calls" if upload.synthetic else "calls"
            act.record("calls.removed", f"Removed {upload.calls:,} {kind} of {upload}")


def load_synthetic_calls(
    *,
    by: Membership,
    months: int = 24,
    calls_a_month: int = CALLS_A_MONTH,
    under_triage: Code | None = None,
) -> CallUpload:
    """Invent calls up to last month, on the system's own codes and by each month's plan.

    The patients of the code `under_triage` are made often critical.
    """
    with acting(by, Permission.MANAGE) as act:
        if act.system.call_uploads.exists():
            raise RuncardError("Synthetic calls are never mixed with others. Remove those first.")
        this_month = act.now.astimezone(act.system.tz).date().replace(day=1)
        span = months_from(add_months(this_month, -months), add_months(this_month, -1))
        content, plans = base_content(act.system, urgent=True), plans_by_month(act.system, span)
        followed = dict.fromkeys(span, content)
        followed |= {month: each.contents[0] for month, each in plans.items()}
        counts, details = synthetic_calls(
            content, followed, calls_a_month=calls_a_month, under_triage=under_triage
        )
        upload = _store(act, counts, details, span, synthetic=True)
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
    today = act.now.astimezone(act.system.tz).date()
    if not date(FIRST_YEAR, 1, 1) <= first <= last <= today:
        raise RuncardError(
            f"The first month comes before the last, and both are between {FIRST_YEAR} and today."
        )
    return set(months_from(first, last))


def _require_new(held: QuerySet[CallCounts], counts: Counts, details: DetailCounts) -> None:
    known: dict[Slot, list[object]] = defaultdict(list)
    for row in held:
        known[Slot(row.month, row.zone)].append((row.by_code, row.details))
    if all(
        (tallies_to_json(tallies), details_to_json(details.get(slot, {}))) in known[slot]
        for slot, tallies in counts.items()
    ):
        raise RuncardError("Runcard already has exactly these calls, so nothing was added.")


def _ask_about(held: list[CallCounts], shared: set[date], new: int, *, can_keep: bool) -> Unclear:
    old = sum(row.calls for row in held)
    choices = {
        REPLACE: f"Use the file's {new:,} and remove the {old:,} held",
        KEEP: f"Keep the {old:,} held, and add only the file's other months",
        ADD: "Count both: no call is in both, as with another center or the rest of a month",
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


def _store(
    act: Act,
    counts: Counts,
    details: DetailCounts,
    months: list[date],
    *,
    synthetic: bool = False,
    list_digest: str = "",
) -> CallUpload:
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
        list_digest=list_digest,
    )
    CallCounts.objects.bulk_create(
        CallCounts(
            upload=upload,
            month=slot.month,
            zone=slot.zone,
            calls=sizes[slot],
            by_code=tallies_to_json(tallies),
            details=details_to_json(details.get(slot, {})),
        )
        for slot, tallies in counts.items()
    )
    return upload
