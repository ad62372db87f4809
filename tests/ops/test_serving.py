import os
import re
import socket
import time
from urllib.parse import urlsplit

import pytest

from config.middleware import TRUSTED_SECONDS
from plans.examples import example_slugs
from tests.county import PASSWORD, REVIEW, ahead
from tests.ops.browsing import SETUP, look_up, session_of, sign_in, submit
from tests.ops.relay import Relay

pytestmark = pytest.mark.process

TLS = {"RUNCARD_URL": "https://runcard.example"}
PROXY = {"Host": "runcard.example", "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}


def test_from_nothing_to_production_behind_a_proxy(install):
    installation = install()
    assert "runcard setup" in installation.refusal("serve")
    assert "--time-zone, --director, --email" in installation.refusal(*SETUP[:3])
    assert "too short" in installation.refusal(*SETUP, typed="short\n")
    assert "--time-zone" in installation.refusal(*SETUP, "--time-zone", "Central", typed=PASSWORD)
    legacy = {"PYTHONIOENCODING": "cp1252"}
    assert "Lake Ω County is set up" in installation.run(*SETUP, typed=PASSWORD, env=legacy)
    assert "is set up" in installation.refusal(*SETUP, typed=PASSWORD)
    assert "real installation" in installation.refusal("demo", "--no-serve")
    assert os.name == "nt" or (installation.folder / "secret-key").stat().st_mode & 0o777 == 0o600
    checked = installation.run("check", "--deploy", "--fail-level", "WARNING", env=TLS)
    assert "no issues (0 silenced)" in checked

    with installation.serving("--workers", "2", env=TLS | {"RUNCARD_ACCESS_LOG": "1"}) as server:
        assert server.get("/s/lake/").headers["Location"] == "https://runcard.example/s/lake/"
        assert server.get("/", headers=PROXY | {"Host": "other.example"}).status_code == 400
        assert server.get("/health", headers={"Host": "192.0.2.1"}).json() == {"status": "ok"}
        for file in ("css/runcard.css", "django_htmx/htmx-2.min.js", "admin/css/base.css"):
            assert server.get(f"/static/{file}", headers=PROXY).status_code == 200
        browser = PROXY | {"Origin": "https://runcard.example"}
        signed = sign_in(server, "director@lake.example", headers=browser)
        assert re.search(
            r"sessionid=\w+; HttpOnly; Path=/; SameSite=Lax; Secure", signed.headers["Set-Cookie"]
        )
        for path in ("/s/lake/", "/admin/"):
            page = server.get(path, headers=PROXY | session_of(signed))
            assert page.status_code == 200
            assert "default-src 'self'" in page.headers["Content-Security-Policy"]
            assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert server.get("/accounts/demo/", headers=PROXY).status_code == 404

        key = "k3y-" * 10
        server.get(f"/accounts/password/reset/key/1-{key}/", headers=PROXY)
        server.get(f"/api/v1/{key}?token=short-one", headers=PROXY | {"Authorization": key})
        port = urlsplit(server.url).port
        assert "Choose another with --port" in installation.refusal("serve", "--port", port)
    log = server.log.read_text()
    assert "/accounts/password/reset/key/[hidden]/" in log
    for secret in (key, "short-one", PASSWORD, session_of(signed)["Cookie"][10:]):
        assert secret not in log


def test_two_servers_on_one_database_agree_at_once(install, seeded):
    installation = install(seeded)
    key = {"RUNCARD_SECRET_KEY": "the same on both servers " * 3}
    # With PostgreSQL, a server has no folder of its own to write to.
    if installation.database:
        key["RUNCARD_DATA_DIR"] = os.path.join(os.devnull, "nowhere")
    with (
        installation.serving("--workers", "1", env=key) as first,
        installation.serving("--workers", "1", env=key) as second,
    ):
        session = session_of(sign_in(first, "director@county.example"))
        assert second.get("/s/county/", headers=session).status_code == 200
        assert [look_up(each, seeded).json()["plan"] for each in (first, second)] == [1, 1]
        day = ahead(3).date()
        choices = f"?proposals=2&when=later&start_date={day}&start_time=09:00&review_date={REVIEW}"
        preview, confirm = (
            f"/s/county/publish/{step}/{choices}" for step in ("preview", "confirm")
        )
        assert submit(first, preview, confirm, session).status_code == 302
        at = f"{day}T09:00"
        assert [look_up(each, seeded, at=at).json()["plan"] for each in (first, second)] == [3, 3]
        submit(second, "/s/county/cad/tokens/", "/s/county/cad/tokens/1/revoke/", session)
        assert [look_up(each, seeded).status_code for each in (first, second)] == [401, 401]
        for server in (first, second, first, second, first):
            assert "do not match" in sign_in(server, "staff@county.example", "wrong").text
        assert "Too many failed attempts" in sign_in(second, "staff@county.example").text


def test_while_the_database_is_down_requests_get_503_and_then_resume(postgres, install, seeded):
    installation = install(seeded)
    url = urlsplit(installation.env["DATABASE_URL"])
    with Relay((url.hostname, url.port or 5432)) as relay:
        login = url.netloc.rpartition("@")[0]
        relayed = url._replace(netloc=f"{login}@127.0.0.1:{relay.server_address[1]}").geturl()
        with installation.serving("--workers", "2", env={"DATABASE_URL": relayed}) as server:
            session = session_of(sign_in(server, "director@county.example"))

            def statuses():
                answers = [
                    answer
                    for _ in range(6)
                    for answer in (
                        server.get("/s/county/", headers=session),
                        look_up(server, seeded),
                        server.get("/health"),
                    )
                ]
                return {answer.status_code for answer in answers}

            assert statuses() == {200}
            relay.cut()
            assert statuses() == {503}
            assert look_up(server, seeded).json()["error"] == "unavailable"
            page = server.get("/s/county/", headers=session)
            assert ("cannot reach its database" in page.text, page.headers["Retry-After"]) == (
                True,
                "5",
            )
            assert server.get("/static/css/runcard.css").status_code == 200
            assert "Cannot use" in installation.refusal("verify", env={"DATABASE_URL": relayed})
            relay.mend()
            assert statuses() == {200}
            # A restart of the database between requests goes unnoticed.
            relay.cut()
            relay.mend()
            time.sleep(TRUSTED_SECONDS)
            assert statuses() == {200}
    assert "Traceback" not in server.log.read_text()


@pytest.mark.skipif(not example_slugs(), reason="the examples' data has been deleted")
def test_the_demo_loads_once_serves_and_is_never_taken_for_an_installation(install):
    installation = install()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Cannot listen" in installation.refusal("demo", "--port", taken.getsockname()[1])
    installation.run("demo", "--no-serve")
    loaded = installation.run("verify")
    assert [line.partition(":")[0] for line in loaded.splitlines()] == example_slugs()
    with installation.serving(command="demo") as server:
        page = server.get("/accounts/login/").text
        assert page.count(">Medical director</button>") == len(example_slugs())
    assert installation.run("verify") == loaded
    assert "runcard demo" in installation.refusal("serve")
    assert "The demo is in" in installation.refusal(*SETUP, typed=PASSWORD)


def test_the_command_line_explains_itself_without_a_writable_folder(install, tmp_path):
    installation = install(sqlite=True)
    installation.folder.write_text("a file, where the folder should be")
    assert re.search(r"backup .*\n.*demo .*migrate .*restore ", installation.run("--help"), re.S)
    assert "Did you mean “backup”?" in installation.refusal("bakcup")
    assert "required: file" in installation.refusal("backup")
    assert "writable" in installation.refusal("verify")
    assert "cannot be used" in installation.refusal("migrate", "--skip-checks")
    assert "RUNCARD_IDLE_MINUTES" in installation.refusal(
        "serve", env={"RUNCARD_IDLE_MINUTES": "x"}
    )
    table = tmp_path / "table.csv"
    table.write_text("Code,Descriptor,Ambulance\n17A01,Fall Ω,Cold\n", encoding="utf-8")
    assert "Fall Ω" in installation.run("read_table", table, env={"PYTHONIOENCODING": "cp1252"})
