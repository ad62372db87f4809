"""Who may do what to a proposal. Pages offer, and actions allow, what is stated here."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.models import Proposal
from plans.models.orders import is_surge
from plans.models.proposals import OPEN, Status
from plans.queries.signatures import can_be_sent_back

# What a proposal can ask of a person, most pressing first.
TASKS = ("Decide", "Acknowledge", "Rework", "Review", "Comment", "Publish", "Finish")


@dataclass(frozen=True)
class ProposalRights:
    """What one person may do to one proposal as it is now."""

    member: Membership
    proposal: Proposal

    # How the person stands to it

    @property
    def is_own_side(self) -> bool:
        """Whether it comes from the person's district, or from the EMS agency that they are of."""
        district = self.member.district
        own_agency = district.pk if district else None
        return self.member.may(Permission.DRAFT) and self.proposal.agency_id == own_agency

    @property
    def is_own_work(self) -> bool:
        return self.member.user_id in self.proposal.contributors

    @property
    def needs_second_person(self) -> bool:
        return self.is_own_work and self.member.system.second_person and not self.proposal.filed

    def comments_are_open(self, today: date | None = None) -> bool:
        closes = self.proposal.comments_close
        today = today or timezone.localdate(timezone=self.member.system.tz)
        return self._is_submitted and closes is not None and closes >= today

    # Its author's side

    @property
    def edit(self) -> bool:
        return self.is_own_side and self.proposal.status in OPEN

    @property
    def submit(self) -> bool:
        return self.edit and self.proposal.status in (Status.DRAFT, Status.RETURNED)

    @property
    def undo(self) -> bool:
        """Whether single changes may be taken out of the draft."""
        return self.submit and not self.proposal.rules_seen

    @property
    def withdraw(self) -> bool:
        """Once approved it is the director's, except a filing, which was never theirs to decide."""
        return self.edit and (not self._is_approved or self.proposal.filed or self._decides)

    @property
    def reverse(self) -> bool:
        """Whether the person may draft the reverse of a published proposal."""
        if self.proposal.status != Status.PUBLISHED:
            return False
        return self.is_own_side or self.member.may(Permission.MANAGE)

    # The director

    @property
    def decide(self) -> bool:
        return self._decides and self._is_submitted

    @property
    def strike(self) -> bool:
        """A filing and a change of edition are signed whole."""
        return self.decide and not (self.proposal.filed or self.proposal.rules_seen)

    @cached_property
    def send_back(self) -> bool:
        is_unpublished = self._is_submitted or self._is_approved
        return self._decides and is_unpublished and can_be_sent_back(self.proposal)

    @property
    def reject(self) -> bool:
        return not self.proposal.filed and self.send_back

    @property
    def publish(self) -> bool:
        return self._decides and self._is_approved and not is_surge(self.proposal)

    @property
    def sign_own(self) -> bool:
        """Whether the person may submit and approve their side's draft in one step."""
        return self.submit and self._decides and not self.member.system.second_person

    # Consultation

    @property
    def recommend(self) -> bool:
        return self._is_submitted and self.member.may(Permission.RECOMMEND)

    @property
    def period(self) -> bool:
        """Whether the person may open or end a period for comments."""
        return self._is_submitted and self.member.may(Permission.MANAGE) and not self.proposal.filed

    def task(self, *, is_recommended: bool) -> str:
        """Return which of `TASKS` the proposal asks of the person now, or ""."""
        if self.proposal.status in (Status.DRAFT, Status.RETURNED):
            return self._authors_task()
        if self._is_approved:
            return "Publish" if self.publish else ""
        if self.decide and self.proposal.filed:
            return "Acknowledge"
        if self.decide:
            return "" if self.needs_second_person else "Decide"
        is_reviewer = self.member.role == Role.REVIEWER
        if is_reviewer and self.recommend and not (self.proposal.filed or is_recommended):
            return "Review"
        return "Comment" if self.comments_are_open() and not self.is_own_work else ""

    def _authors_task(self) -> str:
        if not (self.submit and (self.is_own_work or self.member.district)):
            return ""
        return "Finish" if self.proposal.status == Status.DRAFT else "Rework"

    @property
    def _decides(self) -> bool:
        return self.member.may(Permission.DECIDE)

    @property
    def _is_submitted(self) -> bool:
        return self.proposal.status == Status.SUBMITTED

    @property
    def _is_approved(self) -> bool:
        return self.proposal.status == Status.APPROVED
