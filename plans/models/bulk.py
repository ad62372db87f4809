"""Creating thousands of rows together with their history."""

from collections.abc import Sequence
from datetime import datetime

from django.db import models
from simple_history.utils import bulk_create_with_history

from agencies.models import User


def create_with_history(
    rows: Sequence[models.Model], user: User, reason: str, at: datetime
) -> None:
    """Create rows of one model, each with a history entry by `user` at `at`."""
    bulk_create_with_history(
        rows, type(rows[0]), default_user=user, default_change_reason=reason, default_date=at
    )
