"""The names that released programs import from here. They now live in plans.queries."""

from plans.queries.plan_issues import Issue, TemporaryConflictError
from plans.queries.schedule import Schedule
from plans.queries.signed_answers import signed_batches

__all__ = ["Issue", "Schedule", "TemporaryConflictError", "signed_batches"]
