"""Django's admin, for the installation's operator. Accounts are all that it can change."""

from typing import Any

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib import admin, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from agencies.models import Agency, Membership, System, User, Zone
from agencies.reauthentication import reauthenticated
from agencies.roles import Role


class OperatorsSite(admin.AdminSite):
    site_header = site_title = "Runcard"
    index_title = "Installation"
    enable_nav_sidebar = False

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Use Runcard's sign-in. Django's form would bypass rate limits and the second factor."""
        if not request.user.is_authenticated:
            return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
        if not self.has_permission(request):
            raise PermissionDenied("This part is for the installation's operator.")
        return redirect("admin:index")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_change_password")

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        if view == self.logout:
            return super().admin_view(view, cacheable)
        return super().admin_view(reauthenticated(view), cacheable)


site = OperatorsSite()
site.disable_action("delete_selected")


class ReadOnly(admin.ModelAdmin):
    """Each subclass lists its `fields`, so that a new column is never shown by accident."""

    view_on_site = False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Allow only the listed filters: `?password__startswith=` would spell a column out."""
        return lookup.removesuffix("__exact").removesuffix("__id") in self.list_filter

    def has_module_permission(self, request: HttpRequest) -> bool:
        return site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class WithHistory(ReadOnly):
    """Its History page shows each change's old and new values.

    Not django-simple-history's admin, which lets a POST revert a row.
    """

    object_history_template = "admin/record_history.html"


@admin.register(System, site=site)
class SystemAdmin(WithHistory):
    list_display = ("name", "slug", "time_zone", "require_totp")
    fields = (*list_display, "district_mode", "second_person", "public_plan", "is_demo")


@admin.register(Agency, site=site)
class AgencyAdmin(WithHistory):
    list_display = fields = ("code", "name", "system", "kind", "active")
    list_filter = ("system", "kind")
    search_fields = ("code", "name")


@admin.register(Zone, site=site)
class ZoneAdmin(WithHistory):
    list_display = fields = ("slug", "name", "system", "active")
    list_filter = ("system",)


@admin.register(Membership, site=site)
class MembershipAdmin(WithHistory):
    list_display = fields = ("user", "system", "role", "agency", "active")
    list_filter = ("system", "role")
    list_select_related = ("user", "system", "agency")


def _directed_alone(user: User | None) -> list[System]:
    """Return the systems that have no other medical director than this account."""
    directors = Membership.objects.current().filter(role=Role.DIRECTOR)
    others = directors.exclude(user=user).values("system")
    return [member.system for member in directors.filter(user=user).exclude(system__in=others)]


@admin.register(User, site=site)
class UserAdmin(ReadOnly):
    """Sets no address and no password: either would let an operator sign as a director."""

    list_display = ("email", "name", "is_active", "is_staff", "last_login")
    fields = ("email", "name", "is_active", "last_login")
    readonly_fields = ("email", "last_login")
    list_filter = ("is_active", "is_staff")
    search_fields = ("email", "name")
    ordering = ("email",)
    actions = ("reset_authenticator", "unlink_provider")

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return site.has_permission(request)

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> Any:
        # The last operator must not be able to lock everyone out of this site.
        return (*self.readonly_fields, "is_active") if obj == request.user else self.readonly_fields

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        warnings = [
            format_html(
                '<p class="errornote">This is the only medical director of {}. If you deactivate '
                "the account, nobody can approve or publish there. First run "
                "<code>runcard appoint_director {} EMAIL --reason R</code>.</p>",
                system.name,
                system.slug,
            )
            for system in _directed_alone(obj)
        ]
        return [(None, {"fields": self.fields, "description": mark_safe("".join(warnings))})]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        # Allowed, because a director's stolen account must be closed at once.
        left = [] if obj.is_active else _directed_alone(obj)
        super().save_model(request, obj, form, change)
        for system in left:
            messages.warning(
                request,
                f"{obj} was the only medical director of {system}, so nobody can approve or "
                f"publish there. Run “runcard appoint_director {system.slug} EMAIL --reason R”.",
            )

    @admin.action(description="Remove the authenticator app (lost phone)", permissions=["change"])
    def reset_authenticator(self, request: HttpRequest, users: QuerySet[User]) -> None:
        self._remove(request, users, Authenticator, "Removed the authenticator app")

    @admin.action(description="Unlink from single sign-on", permissions=["change"])
    def unlink_provider(self, request: HttpRequest, users: QuerySet[User]) -> None:
        self._remove(request, users, SocialAccount, "Unlinked from single sign-on")

    @transaction.atomic
    def _remove(self, request: HttpRequest, users: QuerySet[User], model: Any, done: str) -> None:
        changed = [user for user in users if model.objects.filter(user=user).delete()[0]]
        for user in changed:
            self.log_change(request, user, done)
        self.message_user(request, f"{done}: {', '.join(map(str, changed)) or 'nobody had one'}.")
