"""Keeping the result of a reconciliation, and what follows from it for the delivery."""

import json
from hashlib import sha256

from agencies.models import Agency, Membership
from agencies.models.tokens import Token
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting
from plans.actions.deliveries import save_progress, still_due
from plans.actions.notices import notify
from plans.actions.tokens import acting_for_cad
from plans.domain.codes import shorten
from plans.domain.dispatch_scope import Scope
from plans.domain.errors import NotAllowed, RuncardError
from plans.exporting.reconciling import Result
from plans.exporting.reconciling.proof import Claims, Proof, claims_of
from plans.exporting.reconciling.repairs import is_own_download, repair_file
from plans.models import Delivery, Plan
from plans.models.deliveries import RecipientScope
from plans.models.reconciliations import Reconciliation
from plans.queries.delivery_status import plans_it_may_hold, scope_of
from plans.queries.periods import open_periods

# The wrong file altogether can differ in a million entries.
KEPT = 50_000
_OUTSIDE_KEPT = 1_000


def record_reconciliation(
    *,
    by: Membership | Token,
    result: Result,
    delivery: Delivery | None,
    file_name: str,
    data: bytes,
) -> Reconciliation:
    """Keep a file's result, and count it toward the delivery.

    The delivery is verified once clean files have covered all that its recipient dispatches.
    """
    # All that takes time comes before the system's lock.
    scope = scope_of(delivery.agency_id) if delivery else Scope()
    result = result.within(scope)
    record = _record_of(result, file_name, data)
    claims = _claims(delivery, scope) if delivery else {}
    with acting_for_cad(by, Permission.RECONCILE) as act:
        plan = result.plan
        delivery = delivery and still_due(act, delivery)
        if plan.system_id != act.system.pk or (delivery and delivery.plan_id != plan.pk):
            raise NotAllowed("This comparison is with another plan.")
        if delivery is None and not act.member.may(Permission.MANAGE):
            raise NotAllowed("Say which delivery this file answers.")
        record.delivery, record.at = delivery, act.now
        if isinstance(by, Token):
            record.by, record.token = by.created_by, by
        else:
            record.by = act.member
        record.save()
        if delivery:
            _count_file(act, record, delivery, result, claims, scope)
        _audit(act, record, result)
        return record


def _record_of(result: Result, file_name: str, data: bytes) -> Reconciliation:
    comparison = result.comparison
    warnings = list(comparison.warnings)
    if len(comparison.entries) > KEPT:
        warnings.append(f"Only the first {KEPT:,} are listed.")
    return Reconciliation(
        plan=result.plan,
        file_name=shorten(file_name, 190),
        file_digest=sha256(data).hexdigest(),
        profile=comparison.profile,
        scope=comparison.scope,
        compared=comparison.compared,
        differences=len(comparison.entries),
        matches=result.matches,
        warnings=warnings,
        entries=json.dumps(comparison.to_json()[:KEPT]),
        outside=comparison.outside_names[:_OUTSIDE_KEPT],
        is_own_download=is_own_download(result, data),
        repair=repair_file(result),
    )


def _claims(delivery: Delivery, scope: Scope) -> Claims:
    content = delivery.plan.content
    earlier = (plan.content for plan in plans_it_may_hold(delivery))
    return claims_of(content, earlier, scope.within(content))


def _proof_of(delivery: Delivery, claims: Claims) -> Proof:
    """Return the delivery's proof. One from before proofs were kept has only its verdict."""
    if delivery.proof:
        return Proof.from_json(delivery.proof)
    if delivery.differs:
        return Proof.disputing(claims)
    if delivery.verified_at:
        return Proof({post: set(own) for post, own in claims.items()})
    return Proof()


def _count_file(
    act: Act,
    record: Reconciliation,
    delivery: Delivery,
    result: Result,
    claims: Claims,
    scope: Scope,
) -> None:
    content, proof = delivery.plan.content, _proof_of(delivery, claims)
    proof.add(record.pk, result.comparison, content, claims, scope.within(content))
    # The latest file decides whether anything counts as shown, and when.
    delivery.verified_at = None
    delivery.partly_verified_at = None if record.differences else act.now
    delivery.proved_by_own_download = record.is_own_download and not record.differences
    _judge(delivery, proof, claims, scope)
    record.stage = delivery.stage_name
    record.save(update_fields=["stage"])
    if record.differences and delivery.starts_at <= act.now:
        told = Membership.objects.current().filter(
            system=act.system, role__in=[Role.DIRECTOR, Role.STAFF]
        )
        subject = f"{delivery.agency} does not hold the plan in force"
        readers = [member for member in told if member.pk != act.member.pk]
        notify(act, readers, subject, result.verdict, record.get_absolute_url())


def _judge(delivery: Delivery, proof: Proof, claims: Claims, scope: Scope) -> None:
    """Store the proof, with what it leaves out and the stage that follows from it."""
    content = delivery.plan.content
    scope = scope.within(content)
    delivery.proof = proof.to_json()
    delivery.differs = bool(proof.open_disputes(scope))
    delivery.not_covered = proof.not_covered(content, claims, scope)
    last_clean_at = delivery.verified_at or delivery.partly_verified_at
    if delivery.not_covered:
        delivery.verified_at, delivery.partly_verified_at = None, last_clean_at
    else:
        delivery.verified_at, delivery.partly_verified_at = last_clean_at, None
    save_progress(delivery)


def _audit(act: Act, record: Reconciliation, result: Result) -> None:
    delivery = record.delivery
    summary = f"Reconciled {delivery.agency if delivery else 'a file'}. {result.verdict}"
    if record.stage == "partly_verified":
        summary += " That is only part of what it dispatches."
    if record.is_own_download:
        summary += " The file is Runcard's own download."
    act.record(
        "delivery.verified" if record.stage == "verified" else "delivery.reconciled",
        summary,
        plan=record.plan,
        agencies=[delivery.agency.code] if delivery else [],
        details={"file": record.file_digest, "profile": record.profile, "scope": record.scope},
    )


def set_dispatch_scope(*, by: Membership, agency: Agency, scope: Scope) -> None:
    """Say which responders and zones a recipient dispatches, and judge its open proofs again."""
    with acting(by, Permission.MANAGE) as act:
        if agency.system_id != act.system.pk or agency.kind not in Agency.RECIPIENTS:
            raise NotAllowed("Only this system's dispatch centers and CAD vendors load plans.")
        old = scope_of(agency.pk)
        if scope == old:
            return
        open_now = open_periods(act.system, act.now)
        _check_scope(scope, old, [period.plan for period in open_now])
        row = RecipientScope.objects.filter(agency=agency).first() or RecipientScope(agency=agency)
        row.responders, row.zones = list(scope.responders), list(scope.zones)
        summary = f"Set what {agency} dispatches: {scope}"
        act.save(row, summary)
        act.record("delivery.scope", summary, agencies=[agency.code], details=scope._asdict())
        for period in open_now:
            own = period.plan.deliveries.filter(agency=agency, starts_at=period.starts)
            for delivery in own:
                if delivery.proof or delivery.verified_at:
                    proof = _proof_of(delivery, _claims(delivery, old))
                    _judge(delivery, proof, _claims(delivery, scope), scope)


def _check_scope(scope: Scope, old: Scope, plans: list[Plan]) -> None:
    known = {*old.responders, *(name for plan in plans for name in plan.content.responders)}
    known_zones = {*old.zones, *(name for plan in plans for name in plan.content.zones)}
    if unknown := sorted((set(scope.responders) - known) | (set(scope.zones) - known_zones)):
        raise RuncardError(f"No plan in force or to come has “{shorten(unknown[0])}”.")
