"""Every route and method, as every kind of caller, against tests/site/routes/."""

from collections import defaultdict
from copy import deepcopy
from types import SimpleNamespace

from django.apps import apps
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, resolve
from django.utils import timezone

from agencies.models import User
from plans.actions.tokens import issue_token
from plans.models import AuditEvent
from tests.site.furnished import furnish
from tests.site.routes import ROUTES
from tests.site.routes.admin import GOVERNED
from tests.site.routes.callers import CALLERS, SIGNED_IN

SIGN_IN = ("/accounts/login/?next=", "/admin/login/?next=")
# Django's and allauth's own pages. They may take an odd method for a GET or a POST.
BORROWED = ("/admin/", "/accounts/")
ODD_METHODS = ["OPTIONS", "PUT", "PATCH", "DELETE"]


def patterns(resolver, prefix=""):
    for each in resolver.url_patterns:
        route = prefix + str(each.pattern).removeprefix("^" if prefix else "")
        yield from patterns(each, route) if hasattr(each, "url_patterns") else [route]


def test_every_route_is_in_the_table():
    values = defaultdict(lambda: 1, first=defaultdict(lambda: 1))
    paths = [route.path.format_map(values).partition("?")[0] for route in ROUTES]
    assert set(patterns(get_resolver())) == {resolve(path).route for path in paths}


def clients_of(county, values, signed_in):
    other = values["other"]
    operator = User.objects.create_superuser("operator@runcard.example", "x", name="Operator")
    members = {
        "D": county.director,
        "S": county.staff,
        "R": county.reviewer,
        "P": county.dispatch,
        "V": county.vendor,
        "F": county.district,
        "G": county.other_district,
        "X": other.director,
        "O": SimpleNamespace(user=operator),
    }
    _, foreign = issue_token(by=other.staff, agency=other.vendor.agency, name="Theirs")
    return {
        "a": Client(),
        **{letter: signed_in(member) for letter, member in members.items()},
        "T": Client(headers={"Authorization": f"Bearer {values['secret']}"}),
        "U": Client(headers={"Authorization": f"Bearer {foreign}"}),
    }


def is_let_in(client, method, path, body=""):
    """Bad input counts as let in: the caller got as far as having it read."""
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        events = AuditEvent.objects.count()
        response = client.generic(method, path, body, "application/json")
        # Some of these lead to the sign-in page by way of others.
        while path.startswith(BORROWED) and response.status_code == 302:
            if response.url.startswith(SIGN_IN):
                break
            response = client.get(response.url)
        assert response.status_code < 500, (method, path)
        refused = response.status_code in (401, 403, 404, 405)
        refused = refused or response.get("Location", "").startswith(SIGN_IN)
        if refused or method != "POST":
            assert AuditEvent.objects.count() == events, f"{method} {path} wrote something"
        transaction.set_rollback(True)
    client.cookies = cookies
    return not refused


def barred_requests(route, turn):
    """Yield HEAD for all who may not read, and the odd methods.

    One caller who may use the route tries every odd method. The others try one each, in turn.
    """
    insider = (route.post or route.get or "D")[0]
    for index, who in enumerate(CALLERS, turn):
        odd = ODD_METHODS if who == insider else [ODD_METHODS[index % len(ODD_METHODS)]]
        for method in ["HEAD", *odd]:
            may = route.get if method == "HEAD" else ""
            if route.path.startswith(BORROWED):
                may = route.get + route.post
                if method == "OPTIONS":
                    may += "O" if "admin" in route.path else SIGNED_IN
            if who not in may:
                yield method, who


def test_each_caller_gets_in_exactly_where_the_table_says(county, signed_in, time_machine):
    values = furnish(county, signed_in)
    models = [apps.get_model(*name.split("/")) for name in (*GOVERNED, "agencies/user")]
    values["first"] = {model._meta.model_name: model.objects.first().pk for model in models}
    clients = clients_of(county, values, signed_in)
    # However long this takes, nobody is asked for their password again.
    time_machine.move_to(timezone.now(), tick=False)
    wrong = []
    for turn, route in enumerate(ROUTES):
        path = route.path.format_map(values)
        for method, expected in [("GET", route.get), ("POST", route.post)]:
            found = {who for who in CALLERS if is_let_in(clients[who], method, path, route.body)}
            if found != set(expected):
                wrong.append(f"{method} {path}: {''.join(sorted(found))}, not {expected}")
        for method, who in barred_requests(route, turn):
            if is_let_in(clients[who], method, path):
                wrong.append(f"{method} {path}: {who}")
    assert not wrong, "\n".join(wrong)
