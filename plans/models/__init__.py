from importlib import import_module
from pkgutil import iter_modules

from plans.models.audit import AuditEvent, AuditHead
from plans.models.changes import Assignment, Override, Setting
from plans.models.code_lists import Determinant, Edition, Protocol, Suffix
from plans.models.deliveries import Delivery
from plans.models.deviations import KeptDeviation
from plans.models.notices import Notice
from plans.models.plans import PeriodicReview, Plan
from plans.models.proposals import Attachment, Comment, Decision, Proposal
from plans.models.vocabulary import Priority, Term

__all__ = [
    "Assignment",
    "Attachment",
    "AuditEvent",
    "AuditHead",
    "Comment",
    "Decision",
    "Delivery",
    "Determinant",
    "Edition",
    "KeptDeviation",
    "Notice",
    "Override",
    "PeriodicReview",
    "Plan",
    "Priority",
    "Proposal",
    "Protocol",
    "Setting",
    "Suffix",
    "Term",
]

# Django learns of a model when its module is imported.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
