"""The sign-in pages in a browser, under the content security policy."""

import re
from datetime import timedelta

import time_machine
from django.core import mail
from django.utils import timezone

from agencies.models import System, User
from tests.browsing import PHONE, assert_accessible
from tests.county import PASSWORD
from tests.ops.accounts import app_code


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()
    assert_accessible(page)


def test_from_a_forgotten_password_to_an_authenticator_app(browse, county):
    System.objects.update(require_totp=True)
    email, password = county.staff.user.email, "correct horse battery"
    page = browse(None, "/accounts/password/reset/", PHONE)
    assert_accessible(page)
    page.get_by_label("Email").fill(email)
    press(page, "Send the link")
    page.goto(re.search(r"/accounts/password/reset/key/\S+", mail.outbox[-1].body)[0])
    assert_accessible(page)
    for field in page.locator("[type=password]").all():
        field.fill(password)
    press(page, "Change Password")

    def sign_in():
        page.goto("/s/county/")
        assert_accessible(page)
        page.get_by_label("Email").fill(email)
        page.get_by_label("Password").fill(password)
        press(page, "Sign in")

    sign_in()
    key = page.locator("#key").inner_text()
    page.locator("[name=code]").fill(app_code(key))
    press(page, "Turn on")
    assert page.locator(".recovery li").count() == 10
    for path in (
        "2fa/",
        "2fa/totp/deactivate/",
        "2fa/recovery-codes/generate/",
        "password/change/",
    ):
        page.goto(f"/accounts/{path}")
        assert_accessible(page)
    page.context.clear_cookies()
    sign_in()
    page.locator("[name=code]").fill(app_code(key))
    with page.expect_navigation():
        page.get_by_role("button", name="Continue").click()
    assert page.url.endswith("/s/county/")


def test_the_demo_page_signs_in_with_one_click(browse, county):
    System.objects.update(is_demo=True)
    User.objects.update(is_demo=True)
    page = browse(None, "/accounts/login/")
    assert_accessible(page)
    page.get_by_role("button", name="SOUTH").click()
    page.wait_for_url("**/s/county/")
    assert page.locator(".account summary").inner_text() == county.other_district.user.name


def test_the_admin_works_under_the_policy_and_a_stale_form_survives(browse, county):
    User.objects.update(is_staff=True)
    page = browse(county.director, "/admin/plans/plan/")
    page.goto(f"/admin/agencies/user/{county.staff.user_id}/change/")
    page.get_by_label("Name").fill("Quality “lead” <b>")
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        press(page, "Save")
        page.get_by_label("Your password").fill(PASSWORD)
        page.get_by_role("button", name="Confirm and continue").click()
        page.wait_for_url("**/admin/agencies/user/")
    assert User.objects.get(pk=county.staff.user_id).name == "Quality “lead” <b>"
