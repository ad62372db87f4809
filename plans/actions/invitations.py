"""Inviting people. The link is never stored, so only whoever is given it can accept."""

from datetime import timedelta

from allauth.account.models import EmailAddress
from django.conf import settings
from django.urls import reverse

from agencies.models import Agency, Membership, User
from agencies.models.invitations import EarlierLink, Invitation
from agencies.models.people import AGENCY_KINDS
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting, validate
from plans.actions.mail import can_mail, new_link, send_after_commit
from plans.actions.notices import notify
from plans.actions.systems import check_agency_in_use, check_may_appoint, save_agency
from plans.domain.errors import NotAllowed, RuncardError

LASTS = timedelta(days=7)


class UnusableInvitation(RuncardError):
    """A link that gives no access, and never will."""


def invite(*, by: Membership, email: str, role: str, agency: Agency | None = None) -> Invitation:
    with acting(by, Permission.MANAGE) as act:
        check_may_appoint(act.member, role)
        check_agency_in_use(agency)
        if not (can_mail() or act.member.may(Permission.DECIDE)):
            raise RuncardError("This installation sends no email, so only a director can invite.")
        invitation = Invitation(
            system=act.system,
            email=email.strip().lower(),
            role=role,
            agency=agency,
            invited_by=act.member,
            invited_at=act.now,
            expires_at=act.now + LASTS,
            mail_due=can_mail(),
        )
        validate(invitation)
        _check_newcomer(invitation)
        earlier = Invitation.objects.filter(system=act.system, email=invitation.email)
        if earlier.usable().exists():
            raise RuncardError(
                f"{invitation.email} has an invitation already. Send it again, or revoke it first."
            )
        earlier.unanswered().update(revoked_at=act.now)
        invitation.save()
        _record(act, "invitation.sent", f"Invited {invitation}", invitation)
        if invitation.mail_due:
            send_after_commit()
        return invitation


def invite_with_agency(
    *, by: Membership, email: str, role: str, code: str, name: str
) -> Invitation:
    """Add an agency of the kind that the role acts for, and invite its first person."""
    with acting(by, Permission.MANAGE) as act:
        if role not in AGENCY_KINDS:
            raise RuncardError(
                "This role acts for no agency, so none can be added with it. "
                "Leave the new agency empty, or choose another role."
            )
        if held := act.system.agencies.filter(code__iexact=code.strip()).first():
            raise RuncardError(
                f"{held.code} is the short name of {held}. Choose that agency, "
                "or give the new one another short name."
            )
        agency = save_agency(by=by, code=code, name=name, kind=AGENCY_KINDS[role])
        return invite(by=by, email=email, role=role, agency=agency)


def link_to_hand_over(*, by: Membership, invitation: Invitation) -> str:
    """Return the link where there is no mail. Staff never get it: they could pose as anyone."""
    with acting(by, Permission.DECIDE) as act:
        if can_mail() or invitation.invited_by != act.member:
            raise NotAllowed("This link goes only to the person who is invited.")
        return settings.RUNCARD_URL + new_link(invitation)


def revoke_invitation(*, by: Membership, invitation: Invitation) -> None:
    with acting(by, Permission.MANAGE) as act:
        check_may_appoint(act.member, invitation.role)
        waiting = Invitation.objects.unanswered().filter(system=act.system, pk=invitation.pk)
        if not waiting.update(revoked_at=act.now):
            raise RuncardError(f"{invitation.email}'s invitation is already accepted or revoked.")
        _record(act, "invitation.revoked", f"Revoked the invitation of {invitation}", invitation)


def invite_again(*, by: Membership, invitation: Invitation) -> Invitation:
    """Replace the invitation with one that lasts from now. Mailed links that work go on working."""
    with acting(by, Permission.MANAGE) as act:
        old = Invitation.objects.select_for_update().get(pk=invitation.pk)
        keeps_links = old.goes_by_mail and not _why_unusable(old)
        revoke_invitation(by=act.member, invitation=old)
        new = invite(by=act.member, email=old.email, role=old.role, agency=old.agency)
        if keeps_links:
            old.earlier_links.update(invitation=new)
        if keeps_links and old.token_hash:
            EarlierLink.objects.create(invitation=new, token_hash=old.token_hash)
            Invitation.objects.filter(pk=old.pk).update(token_hash="")
        return new


def find_invitation(token: str) -> Invitation:
    """Return the invitation that this link can still accept."""
    invitation = Invitation.objects.opened_by(token).first()
    if invitation is None:
        raise UnusableInvitation("This link is not an invitation. Check that all of it was copied.")
    if why := _why_unusable(invitation):
        raise UnusableInvitation(why)
    return invitation


def _why_unusable(invitation: Invitation) -> str:
    if invitation.accepted_at:
        return "This invitation has been accepted already."
    if invitation.has_expired:
        return "This invitation has expired."
    # It stands on its sender's authority, for as long as they have it.
    sender = Membership.objects.current().filter(pk=invitation.invited_by_id).first()
    needed = Permission.DECIDE if invitation.role == Role.DIRECTOR else Permission.MANAGE
    retired = invitation.agency and not invitation.agency.active
    if invitation.revoked_at or retired or sender is None or not sender.may(needed):
        return "This invitation has been withdrawn or replaced by a newer one."
    return ""


def account_of(invitation: Invitation) -> User | None:
    return User.objects.filter(email__iexact=invitation.email).first()


def accept_invitation(*, token: str, user: User) -> Membership:
    """Give `user` the role. They are signed in, or are a new account that is not saved yet."""
    with acting(find_invitation(token).invited_by, Permission.MANAGE) as senders:
        # Again, now that the system's lock is held.
        invitation = find_invitation(token)
        if user.email.lower() != invitation.email:
            raise NotAllowed("This invitation is for another email address.")
        _check_newcomer(invitation)
        if user.pk is None:
            validate(user)
            user.save()
            # Only a link that came by mail proves the address.
            proven = invitation.goes_by_mail
            EmailAddress.objects.create(user=user, email=user.email, verified=proven, primary=True)
        member = Membership(
            user=user, system=senders.system, role=invitation.role, agency=invitation.agency
        )
        act = Act(member, senders.system, senders.now)
        validate(member)
        act.save(member, f"Accepted the invitation from {senders.member}")
        Invitation.objects.filter(pk=invitation.pk).update(accepted_at=act.now)
        summary = f"{user} accepted the invitation of {invitation}"
        _record(act, "invitation.accepted", summary, invitation)
        notify(act, [senders.member], summary, path=reverse("people", args=[act.system.slug]))
        return member


def _check_newcomer(invitation: Invitation) -> None:
    """Refuse an invitation that would change a role that someone holds or held."""
    user = account_of(invitation)
    if user is None:
        return
    if member := user.memberships.filter(system=invitation.system).first():
        step = "Change their role" if member.active else "Give them access again"
        raise RuncardError(f"{user.email} is in the list of people already. {step} there.")
    if user.is_demo and not invitation.system.is_demo:
        raise RuncardError("Anyone can sign in to a demo account, so it cannot join this system.")


def _record(act: Act, action: str, summary: str, invitation: Invitation) -> None:
    agencies = [invitation.agency.code] if invitation.agency else []
    act.record(action, summary, agencies=agencies, details={"invitation": invitation.pk})
