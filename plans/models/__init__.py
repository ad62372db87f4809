from plans.models.audit import AuditEvent, AuditHead
from plans.models.calls import CallCounts, CallUpload, EvidenceThresholds
from plans.models.changes import Assignment, Override, Setting
from plans.models.code_lists import Determinant, Edition, Protocol, Suffix, SuffixedCode
from plans.models.deliveries import Delivery, RecipientScope
from plans.models.deviations import KeptDeviation
from plans.models.evidence import FollowUp, InterventionList, NeverLowered
from plans.models.findings import Acceptance
from plans.models.imports import Import
from plans.models.letterheads import Letterhead
from plans.models.meetings import Meeting, MeetingItem
from plans.models.notices import Notice
from plans.models.orders import AutomaticTitle, ProposalOrder
from plans.models.plans import PeriodicReview, Plan, PlanNumbering
from plans.models.profiles import ExportProfile
from plans.models.proposals import Attachment, Comment, Decision, Proposal
from plans.models.reconciliations import Reconciliation
from plans.models.reviews import ReviewDecision, ReviewReport
from plans.models.signatures import SignedAnswers
from plans.models.upgrades import Upgrade, UpgradeChoice
from plans.models.vocabulary import Priority, Term

__all__ = [
    "Acceptance",
    "Assignment",
    "Attachment",
    "AuditEvent",
    "AuditHead",
    "AutomaticTitle",
    "CallCounts",
    "CallUpload",
    "Comment",
    "Decision",
    "Delivery",
    "Determinant",
    "Edition",
    "EvidenceThresholds",
    "ExportProfile",
    "FollowUp",
    "Import",
    "InterventionList",
    "KeptDeviation",
    "Letterhead",
    "Meeting",
    "MeetingItem",
    "NeverLowered",
    "Notice",
    "Override",
    "PeriodicReview",
    "Plan",
    "PlanNumbering",
    "Priority",
    "Proposal",
    "ProposalOrder",
    "Protocol",
    "RecipientScope",
    "Reconciliation",
    "ReviewDecision",
    "ReviewReport",
    "Setting",
    "SignedAnswers",
    "Suffix",
    "SuffixedCode",
    "Term",
    "Upgrade",
    "UpgradeChoice",
]
