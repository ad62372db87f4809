"""What a browser sends to a running server."""

import re

from tests.county import PASSWORD
from tests.ops.accounts import hidden_fields

LOOKUP = "/api/v1/systems/county/lookup"
SETUP = ["setup", "--name", "Lake Ω County", "--slug", "lake", "--time-zone", "America/Chicago"]
SETUP += ["--director", "Medical director", "--email", "Director@Lake.example"]


def submit(server, path, action, headers, **typed):
    """Opens a page, and sends its hidden fields as a browser would."""
    page = server.get(path, headers=headers)
    cookies = [headers.get("Cookie", ""), page.headers["Set-Cookie"].partition(";")[0]]
    headers = headers | {"Cookie": "; ".join(filter(None, cookies))}
    return server.request("POST", action, data=hidden_fields(page) | typed, headers=headers)


def sign_in(server, email, password=PASSWORD, headers=None):
    path = "/accounts/login/"
    return submit(server, path, path, headers or {}, login=email, password=password)


def session_of(response):
    return {"Cookie": re.search(r"sessionid=\w+", response.headers["Set-Cookie"])[0]}


def look_up(server, seeded, **query):
    headers = {"Authorization": f"Bearer {seeded.secrets['token']}"}
    return server.get(LOOKUP, params={"code": "17A01", **query}, headers=headers)
