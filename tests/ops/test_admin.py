import re
from datetime import timedelta

import pytest
import time_machine
from allauth.mfa.models import Authenticator
from django.contrib.admin.models import LogEntry
from django.urls import reverse
from django.utils import timezone

from agencies.models import Agency, User
from plans.actions import systems
from plans.admin import site
from plans.domain.responses import Response
from plans.models import Override
from tests.county import ahead, cell


@pytest.fixture
def operator(county, signed_in):
    User.objects.filter(pk=county.reviewer.user_id).update(is_staff=True, is_superuser=True)
    return signed_in(county.reviewer)


def page(model, name, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{name}", args=args)


def test_the_admin_has_no_door_of_its_own(county, client, signed_in):
    form = {"username": county.director.user.email, "password": "anything"}
    assert client.post("/admin/login/", form).url == "/accounts/login/?next=/admin/"
    assert client.get("/admin/", follow=True).redirect_chain[-1][0].startswith("/accounts/login/")
    assert signed_in(county.director).get("/admin/", follow=True).status_code == 403


def test_everything_governed_can_be_read_and_nothing_written(operator):
    governed = [model for model in site._registry if model is not User]
    assert {"Plan", "AuditEvent", "Agency", "Protocol", "Determinant", "Override"} <= {
        model.__name__ for model in governed
    }
    for model in governed:
        key = model.objects.first().pk
        for url in (
            page(model, "changelist"),
            page(model, "change", key),
            page(model, "history", key),
        ):
            assert operator.get(url).status_code == 200
        for url in (page(model, "add"), page(model, "change", key), page(model, "delete", key)):
            assert operator.post(url, {"post": "yes"}).status_code == 403
        form = {"action": "delete_selected", "_selected_action": key, "post": "yes"}
        operator.post(page(model, "changelist"), form)
        assert model.objects.filter(pk=key).exists()


def test_secrets_and_letters_have_no_pages():
    shown = {model.__name__ for model in site._registry}
    assert not shown & {"Token", "Attachment", "Authenticator", "Invitation", "SocialAccount"}


def test_an_operator_can_deactivate_an_account_but_not_take_it_over(county, operator):
    user = county.director.user
    url = page(User, "change", user.pk)
    assert user.password not in operator.get(url).text
    operator.post(url, {"name": "Former", "email": "mine@example.org", "password": "x"})
    after = User.objects.get(pk=user.pk)
    assert (after.is_active, after.email, after.password) == (False, user.email, user.password)
    assert operator.post(page(User, "delete", user.pk), {"post": "yes"}).status_code == 403


def test_a_filter_cannot_be_used_to_guess_at_hidden_columns(operator):
    assert operator.get(page(User, "changelist") + "?password__startswith=md5").status_code == 400
    assert operator.get(page(User, "changelist") + "?is_active__exact=1").status_code == 200


def test_resetting_a_lost_authenticator_takes_a_fresh_password_and_is_logged(county, operator):
    Authenticator.objects.create(user=county.staff.user, type="totp", data={})
    form = {"action": "reset_authenticator", "_selected_action": county.staff.user_id}
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert "Confirm that it is you" in operator.post(page(User, "changelist"), form).text
    assert Authenticator.objects.exists()
    operator.post(page(User, "changelist"), form)
    assert not Authenticator.objects.exists()
    assert LogEntry.objects.get().change_message == "Removed the authenticator app"


def cells_of(response):
    return re.findall(r"<td[^>]*>(.*?)</td>", response.text)


def test_history_shows_old_and_new_values_and_reverts_nothing(county, operator):
    renamed = {"code": "NORTH", "name": "Northern <Fire>", "kind": "fire", "reason": "Merged"}
    before = county.district.agency.name
    agency = systems.save_agency(by=county.staff, **renamed)
    url = page(Agency, "history", agency.pk)
    shown = cells_of(operator.get(url))
    assert shown[:5] == ["Staff", "Merged", "Name", before, "Northern &lt;Fire&gt;"]
    operator.post(f"{url}{agency.history.earliest().pk}/", {"name": before})
    assert Agency.objects.get(pk=agency.pk).name == "Northern <Fire>"


def test_only_published_overrides_are_shown_each_with_its_cells_history(county, operator):
    south = cell("17A01", "SOUTH")
    county.publish(county.approved({south: Response("Hot")}), at=ahead(1))
    county.publish(county.approved({south: Response("Not sent")}), at=ahead(2))
    draft = county.draft({south: Response("Cold")})
    rows = Override.objects.filter(responder="SOUTH", target="17A01")

    listed = operator.get(page(Override, "changelist"), {"q": "SOUTH 17A01"})
    assert [row.proposal.number for row in listed.context["cl"].result_list] == [3, 2]
    for name in ("change", "history"):
        assert operator.get(page(Override, name, rows.get(proposal=draft).pk)).status_code == 302
    shown = cells_of(operator.get(page(Override, "history", rows.earliest("pk").pk)))
    assert shown[1:5] == ["Proposal 3", "Response", "Hot", "Not sent"]
    assert (shown[6], shown[9], len(shown)) == ("Proposal 2", "Hot", 10)


def test_deactivating_the_only_director_is_warned_of_before_and_after(county, operator):
    url, warning = page(User, "change", county.director.user_id), "only medical director of Test"
    second = county.add_member("director", name="second")
    assert warning not in operator.get(url).text
    systems.save_member(by=county.director, user=second.user, role="staff")
    assert warning in operator.get(url).text
    after = operator.post(url, {"name": "Former"}, follow=True).text
    assert warning in after and "runcard appoint_director county" in after
