"""Who may do what."""

from enum import Enum

from django.db import models


class Role(models.TextChoices):
    DIRECTOR = "director", "Medical director"
    STAFF = "staff", "EMS agency staff"
    DISTRICT = "district", "Fire district"
    PROVIDER = "provider", "Ambulance provider"
    DISPATCH = "dispatch", "Dispatch center"
    VENDOR = "vendor", "CAD vendor"
    REVIEWER = "reviewer", "Reviewer"


class Permission(Enum):
    """Each value completes the sentence "Your role may not ..."."""

    READ_PLANS = "read published plans"
    READ_PROPOSALS = "read proposals"
    COMMENT = "comment"
    RECOMMEND = "record the committee's recommendation"
    DRAFT = "draft changes"
    MANAGE = "manage this system"
    DECIDE = "approve or publish"
    CONFIRM_LOADING = "confirm that a plan is loaded"
    RECONCILE = "reconcile a CAD system"


_READER = {Permission.READ_PLANS, Permission.READ_PROPOSALS, Permission.COMMENT}
_STAFF = _READER | {Permission.DRAFT, Permission.MANAGE, Permission.RECOMMEND, Permission.RECONCILE}
_RECIPIENT = {Permission.READ_PLANS, Permission.CONFIRM_LOADING, Permission.RECONCILE}

PERMISSIONS: dict[str, set[Permission]] = {
    Role.DIRECTOR: _STAFF | {Permission.DECIDE},
    Role.STAFF: _STAFF,
    Role.DISTRICT: _READER | {Permission.DRAFT},
    Role.PROVIDER: _READER,
    Role.DISPATCH: _RECIPIENT,
    Role.VENDOR: _RECIPIENT,
    Role.REVIEWER: _READER | {Permission.RECOMMEND},
}
