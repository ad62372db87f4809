"""What people do to a proposal. Each step is a POST that ends on the proposal's page."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from agencies.models import Membership
from agencies.reauthentication import reauthenticated
from agencies.roles import Permission
from plans.actions import decisions, drafts, proposal_forms
from plans.actions.proposal_steps import require_seen, require_status
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.models import Decision, Proposal
from plans.models.proposals import Status
from plans.views.access import View, system_view
from plans.views.plans.forms import date_field
from plans.views.proposals import strikes
from plans.views.proposals.page import find_proposal, show
from plans.views.proposals.presenter import title_of

Step = Callable[[HttpRequest, Membership, Proposal], str | HttpResponse]


def step(permission: Permission, *, signed: bool = False) -> Callable[[Step], View]:
    """Make a view of a step, which returns what to tell the user or where to go instead.

    A GET does nothing but lead to the page.
    """

    def decorate(do: Step) -> View:
        @wraps(do)
        def view(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
            proposal, query = find_proposal(member, number), request.GET.copy()
            if request.method == "POST":
                try:
                    result = do(request, member, proposal)
                except RuncardError as error:
                    return show(request, member, number, error)
                if isinstance(result, HttpResponse):
                    return result
                messages.success(request, result)
                # Back to the list that the change was picked from, with its filters and its page.
                query.pop("change", None)
            return redirect(f"{proposal.get_absolute_url()}?{query.urlencode()}".rstrip("?"))

        return system_view(permission, "GET", "POST")(reauthenticated(view) if signed else view)

    return decorate


def _text(request: HttpRequest, name: str) -> str:
    """Return a posted value, never None: a missing `seen` is refused, and not left unchecked."""
    return request.POST.get(name, "")


def _named(keys: list[str]) -> str:
    return title_of(keys[0]) if len(keys) == 1 else f"{len(keys):,} changes"


def save_description(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    """Save the form's reason, title, basis and letter, and return the digest that results."""
    upload = request.FILES.get("letter")
    seen = proposal_forms.save_description(
        by=member,
        proposal=proposal,
        letter=(upload.name or "", upload.read(drafts.ATTACHMENT_LIMIT + 1)) if upload else None,
        **{name: _text(request, name) for name in ("seen", "title", "rationale", "basis")},
    )
    vars(request)["letter_saved"] = True
    return seen


@step(Permission.DRAFT)
def describe(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    seen = save_description(request, member, proposal)
    if "submit" not in request.POST:
        return "Saved."
    if decisions.submit(by=member, proposal=proposal, expected_digest=seen).filed:
        return "Filed. It joins the next plan once the medical director has acknowledged it."
    return "Submitted." if member.may(Permission.DECIDE) else "Submitted to the medical director."


@step(Permission.DRAFT)
def detach(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    with proposal_forms.as_seen(member, proposal, _text(request, "seen")):
        for attachment in proposal.attachments.filter(removed=False).defer("content"):
            if str(attachment.pk) == _text(request, "letter"):
                drafts.remove_letter(by=member, attachment=attachment)
                return f"Removed {attachment.name}."
    raise OutOfDate("That letter is no longer attached.")


@step(Permission.DRAFT)
def undo(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    keys = request.POST.getlist("key")
    proposal_forms.undo_as_seen(
        by=member, proposal=proposal, expected_digest=_text(request, "seen"), keys=keys
    )
    return f"Undone: {_named(keys)}."


@step(Permission.DRAFT)
def update(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    urgent = {"yes": True, "no": False}.get(_text(request, "urgent"))
    with proposal_forms.as_seen(member, proposal, _text(request, "seen")):
        proposal = drafts.bring_up_to_date(by=member, proposal=proposal, urgent=urgent)
    against = "the plan in force" if proposal.urgent else "the latest plan"
    return f"Now drafted against {against}. Read before and after again."


@step(Permission.DRAFT)
def withdraw(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    with proposal_forms.as_seen(member, proposal, _text(request, "seen")):
        comment, approved = (
            _text(request, "withdrawal"),
            _text(request, "status") == Status.APPROVED,
        )
        decisions.withdraw_proposal(
            by=member, proposal=proposal, comment=comment, approved=approved
        )
    return "Withdrawn." if proposal.submitted_at else "The draft is discarded."


@step(Permission.COMMENT)
def comment(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    text, key = clean_text(_text(request, "text"), "A comment"), _text(request, "about")
    last = proposal.comments.last()
    if last is None or (last.by, last.key, last.text) != (member, key, text):
        decisions.add_comment(by=member, proposal=proposal, text=text, key=key)
    return "Your comment is added."


@step(Permission.MANAGE)
def comment_period(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    try:
        closes = None if "end" in request.POST else date_field("").clean(_text(request, "closes"))
    except ValidationError:
        raise RuncardError("Give the last day for comments, as 2030-12-31.") from None
    decisions.set_comment_period(by=member, proposal=proposal, closes=closes)
    return "Comments are invited." if closes else "The comment period is ended."


@step(Permission.RECOMMEND)
def recommend(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    text = clean_text(_text(request, "recommendation"), "The recommendation")
    seen, last = _text(request, "seen"), proposal.decisions.last()
    same = (Decision.Kind.RECOMMENDED, text, seen)
    if last is None or (last.kind, last.comment, last.digest) != same:
        decisions.recommend(by=member, proposal=proposal, recommendation=text, expected_digest=seen)
    return "The committee's recommendation is recorded."


@step(Permission.DECIDE)
def strike(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    require_status(proposal, Status.SUBMITTED)
    batch, keys = proposal.batch(), request.POST.getlist("key")
    require_seen(proposal, _text(request, "seen"), proposal.digest(batch))
    if proposal.filed:
        raise RuncardError("A district's filing can only be acknowledged, whole.")
    if not keys:
        raise RuncardError("Check the changes that you want to strike.")
    wanted = _marked(request, proposal) | dict.fromkeys(keys, _text(request, "why_struck"))
    strikes.mark(request, proposal, decisions.clean_strikes(batch, wanted))
    return f"Marked to be struck when you approve: {_named(keys)}."


@step(Permission.DECIDE)
def unstrike(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    keys, marked = request.POST.getlist("key"), strikes.marked(request, proposal)
    strikes.mark(request, proposal, {key: why for key, why in marked.items() if key not in keys})
    return "The change is back in the proposal."


def _marked(request: HttpRequest, proposal: Proposal) -> dict[str, str]:
    """Return the marked strikes, without changes that the author has undone since."""
    marked = strikes.marked(request, proposal)
    held = {entry.change.key for entry in proposal.entries()} if marked else set()
    return {key: why for key, why in marked.items() if key in held}


@step(Permission.DECIDE, signed=True)
def approve(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    require_status(proposal, Status.SUBMITTED)
    struck = _marked(request, proposal)
    if strikes.token(struck) != _text(request, "strikes_seen"):
        raise OutOfDate(
            "Your strikes are no longer those that the page showed, so nothing was approved. "
            "Look at them again."
        )
    seen, comment = _text(request, "seen"), _text(request, "comment")
    decisions.approve(
        by=member,
        proposal=proposal,
        expected_digest=seen,
        strikes=struck,
        comment=comment,
        shown_on=_text(request, "shown_on"),
    )
    strikes.mark(request, proposal, {})
    return "Approved and signed."


@step(Permission.DECIDE, signed=True)
def acknowledge(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    seen, comment = _text(request, "seen"), _text(request, "comment")
    decisions.acknowledge(
        by=member,
        proposal=proposal,
        expected_digest=seen,
        comment=comment,
        shown_on=_text(request, "shown_on"),
    )
    return "Acknowledged and signed."


def _refuse(
    action: Callable[..., Proposal], request: HttpRequest, member: Membership, proposal: Proposal
) -> None:
    """Return or reject, sending the reasons for any marked strikes along with the comment."""
    reasons: dict[str, list[str]] = {}
    for key, why in _marked(request, proposal).items():
        reasons.setdefault(why, []).append(title_of(key))
    lines = [f"{'; '.join(titles)}: {why}" for why, titles in reasons.items()]
    comment = "\n".join([_text(request, "comment"), *lines])
    action(by=member, proposal=proposal, comment=comment, expected_digest=_text(request, "seen"))
    strikes.mark(request, proposal, {})


@step(Permission.DECIDE)
def send_back(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    _refuse(decisions.return_proposal, request, member, proposal)
    return "Returned to its author with your comment."


@step(Permission.DECIDE)
def reject(request: HttpRequest, member: Membership, proposal: Proposal) -> str:
    _refuse(decisions.reject, request, member, proposal)
    return "Rejected."
