import gzip
import logging
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.mail import EmailMessage
from django.db import OperationalError, connection
from django.http import HttpResponse
from django.test import Client

from config import environment, mail
from config.environment import SettingError
from config.logs import SecretFreeFormatter
from config.middleware import CompressLargePages

LOOKUP = "/api/v1/systems/county/lookup?code=17A01"


def test_many_first_starts_agree_on_one_key(tmp_path):
    folder = tmp_path / "new"
    with ThreadPoolExecutor(16) as pool:
        keys = set(pool.map(environment.secret_key, [folder] * 16))
    assert keys == {(folder / "secret-key").read_text()}
    assert [path.name for path in folder.iterdir()] == ["secret-key"]


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("RUNCARD_SECRET_KEY", "hunter2", environment.secret_key),
        ("DATABASE_URL", "mysql://me:hunter2@host/db", environment.database),
        ("DATABASE_URL", "postgres://me:hunter2/x@host/db", environment.database),
        ("DATABASE_URL", "hunter2", environment.database),
        ("RUNCARD_URL", "runcard.example.org", lambda _: environment.site_address()),
        ("RUNCARD_URL", "https://example.org/runcard", lambda _: environment.site_address()),
        ("RUNCARD_MAIL_URL", "smtp://me:hunter2@host:port", lambda _: environment.mail_server()),
    ],
)
def test_a_bad_setting_is_named_without_its_password(monkeypatch, tmp_path, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(SettingError, match=name) as refusal:
        read(tmp_path)
    assert "hunter2" not in str(refusal.value)


def test_half_a_single_sign_on_is_refused(monkeypatch):
    monkeypatch.setenv("RUNCARD_OIDC_ISSUER", "https://login.example.org")
    with pytest.raises(SettingError, match="CLIENT_ID and RUNCARD_OIDC_CLIENT_SECRET"):
        environment.single_sign_on()


def test_a_mail_server_is_read_from_one_address(monkeypatch):
    monkeypatch.setenv("RUNCARD_MAIL_URL", "smtp+tls://ems%40example.org:p%2Fw@mail.example.org")
    assert environment.mail_server() == {
        "scheme": "smtp+tls",
        "host": "mail.example.org",
        "port": 587,
        "user": "ems@example.org",
        "password": "p/w",
    }


def test_a_real_installation_never_prints_mail(settings, capsys):
    settings.RUNCARD_DEMO = False
    assert mail.Unsent().send_messages([EmailMessage("Reset", "the link", to=["a@b.example"])]) == 0
    assert "the link" not in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "text",
    [
        "Not Found: /invitations/SECRETabcdefghijklmnopqrstuvwxyz_-0123456/",
        "Authorization: Bearer SECRET",
        "GET /accounts/oidc/sso/login/callback/?state=1&code=SECRET 302",
        "cannot reach postgres://runcard:SECRET@db/runcard",
    ],
)
def test_secrets_are_hidden_in_messages_and_tracebacks(text):
    try:
        raise ValueError(text)
    except ValueError:
        record = logging.LogRecord("x", logging.ERROR, "", 0, "%s", (text,), sys.exc_info())
    line = SecretFreeFormatter().format(record)
    assert ("SECRET" in line, line.count("[hidden]")) == (False, 2)


@pytest.mark.parametrize("path", ["/s/county/imports/", LOOKUP])
def test_an_oversized_request_is_refused_unread(client, settings, path):
    settings.RUNCARD_MAX_REQUEST_MB = 1
    response = client.post(path, b"x" * (2**20 + 1), content_type="text/csv")
    assert (response.status_code, "limit of 1 MB" in response.text) == (413, True)


def test_only_large_pages_are_compressed(rf):
    def sent(request, size, kind="text/html"):
        request.META["HTTP_ACCEPT_ENCODING"] = "gzip"
        return CompressLargePages(lambda _: HttpResponse("x" * size, kind))(request).content

    assert gzip.decompress(sent(rf.get("/s/a/"), 50_000)) == b"x" * 50_000
    assert len(sent(rf.get("/s/a/"), 5_000)) == 5_000
    assert len(sent(rf.post("/s/a/"), 50_000)) == 50_000
    assert len(sent(rf.get("/s/a/"), 50_000, "text/csv")) == 50_000


@pytest.mark.parametrize("path", ["/s/county/", LOOKUP, "/health"])
@pytest.mark.parametrize("has_session", [True, False])
def test_a_database_failure_anywhere_is_a_503(county, signed_in, path, has_session):
    def fail(*_):
        raise OperationalError("disk I/O error")

    client = signed_in(county.staff) if has_session else Client()
    client.raise_request_exception = False
    with connection.execute_wrapper(fail):
        response = client.get(path, follow=True)
    assert response.status_code == 503
    assert "disk" not in response.text
    assert ("json" in response["Content-Type"]) == (path != "/s/county/")
    assert client.get("/health").status_code == 200


def test_a_proxy_that_omits_the_scheme_is_explained_and_not_looped(db, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "runcard.example"
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    settings.ALLOWED_HOSTS = ["runcard.example", "testserver"]

    def status(client, **headers):
        response = client.get("/accounts/login/", headers=headers)
        assert ("X-Forwarded-Proto" in response.text) == (response.status_code == 400)
        return response.status_code

    assert status(Client(), host="runcard.example") == 400
    assert status(Client(), x_forwarded_for="192.0.2.7") == 400
    assert status(Client(), host="runcard.example", x_forwarded_proto="http") == 301
    assert status(Client(), host="runcard.example", x_forwarded_proto="https") == 200
    behind_a_bare_proxy = Client()
    assert [status(behind_a_bare_proxy) for _ in range(2)] == [301, 400]
