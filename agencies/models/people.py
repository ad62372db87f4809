"""People, and the role that each holds in a system."""

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from agencies.models.systems import Agency, System
from agencies.roles import PERMISSIONS, Permission, Role

# The kind of agency that a role acts for. The other roles need none.
AGENCY_KINDS: dict[str, str] = {
    Role.DISTRICT: Agency.Kind.FIRE,
    Role.PROVIDER: Agency.Kind.AMBULANCE,
    Role.DISPATCH: Agency.Kind.DISPATCH,
    Role.VENDOR: Agency.Kind.VENDOR,
}


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.strip().lower(), **fields)
        user.set_password(password)
        user.save(using=self._db)
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True, **fields)


class User(AbstractBaseUser, PermissionsMixin):
    email = models.EmailField("email", unique=True)
    name = models.CharField(max_length=200)
    is_active = models.BooleanField(default=True)
    # The installation's operator, who may open Django's admin. Not the EMS agency's staff.
    is_staff = models.BooleanField(default=False)
    is_demo = models.BooleanField(default=False, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    def __str__(self) -> str:
        return self.name or self.email


class MembershipQuerySet(models.QuerySet["Membership"]):
    def current(self) -> "MembershipQuerySet":
        """Return those that give access now."""
        return (
            self.filter(active=True, user__is_active=True)
            .exclude(agency__active=False)
            .select_related("user", "system", "agency")
        )


class Membership(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    system = models.ForeignKey(System, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)
    agency = models.ForeignKey(
        Agency, models.PROTECT, null=True, blank=True, related_name="memberships"
    )
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    objects = MembershipQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["user", "system"], name="one_role_each")]

    def __str__(self) -> str:
        return str(self.user)

    def clean(self) -> None:
        if self.agency and self.agency.system_id != self.system_id:
            raise ValidationError({"agency": "This agency belongs to another system."})
        kind = AGENCY_KINDS.get(self.role)
        if kind and (self.agency is None or self.agency.kind != kind):
            raise ValidationError({"agency": f"Choose the {Agency.Kind(kind).label} they act for."})

    def may(self, permission: Permission) -> bool:
        return self.active and permission in PERMISSIONS[self.role]

    @property
    def can(self) -> dict[str, bool]:
        """For templates: `{% if member.can.decide %}`."""
        return {permission.name.lower(): self.may(permission) for permission in Permission}

    @property
    def district(self) -> Agency | None:
        """The fire agency that this person drafts for, and no other."""
        return self.agency if self.role == Role.DISTRICT else None
