"""PostgreSQL as a county's IT department hands it over: pooled, stricter, or in a code page."""

import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from django.db import connection

from agencies.models import User
from tests.county import PASSWORD
from tests.ops.browsing import SETUP, look_up, session_of, sign_in, submit
from tests.ops.installations import administer
from tests.ops.pooler import PGBOUNCER, pooled
from tests.ops.stored_backup import STORED

pytestmark = [pytest.mark.process, pytest.mark.usefixtures("postgres")]


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
def test_everything_works_through_pgbouncer_in_transaction_mode(install, seeded, tmp_path):
    installation, copy, file = install(seeded), install(), tmp_path / "backup"
    with pooled(installation.env["DATABASE_URL"]) as url:
        installation.env["DATABASE_URL"] = url
        with installation.serving("--workers", "1") as server:
            answers = [sign_in(server, "director@county.example") for _ in range(10)]
            assert [answer.status_code for answer in answers] == [302] * 10
            session = session_of(answers[-1])
            for page in ("", "table/", "audit/", "settings/people/"):
                assert server.get(f"/s/county/{page}", headers=session).status_code == 200
            assert look_up(server, seeded).json()["plan"] == 1
        installation.scenario("publish_next")
        installation.run("send_notices")
        installation.run("backup", file)
    with pooled(copy.env["DATABASE_URL"]) as url:
        assert "county: 3 plans" in copy.run("restore", file, env={"DATABASE_URL": url})


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_concurrent_writes_succeed_under_a_stricter_default(install, seeded, level):
    installation = install(seeded)
    administer(
        f"ALTER DATABASE {installation.database} SET default_transaction_isolation = '{level}'"
    )
    page = "/s/county/settings/people/"
    with installation.serving("--workers", "2") as server:
        session = session_of(sign_in(server, "director@county.example"))

        def invite(n):
            return submit(server, page, page, session, email=f"{n}@example.org", role="reviewer")

        with ThreadPoolExecutor(6) as pool:
            answers = list(pool.map(invite, range(18)))
    assert [(each.status_code, "/invitations/" in each.text) for each in answers] == [
        (200, True)
    ] * 18
    installation.run("verify")


def test_a_lone_statement_that_loses_a_race_waits_its_turn(transactional_db):
    user = User.objects.create_user("one@example.org", name="Before")
    given = connection.get_connection_params()
    with connection.cursor() as cursor:
        cursor.execute("SET default_transaction_isolation = 'repeatable read'")
    try:
        with psycopg.connect(**given) as rival:
            rival.execute("UPDATE agencies_user SET is_staff = true")
            threading.Timer(0.5, rival.commit).start()
            assert User.objects.update(name="After") == 1
    finally:
        connection.close()
    user.refresh_from_db()
    assert (user.name, user.is_staff) == ("After", True)


def test_a_database_in_a_code_page_is_refused_by_name_before_anything_is_made(install):
    installation = install(made_with="ENCODING 'WIN1252' LOCALE 'C' TEMPLATE template0")
    for command in (SETUP, ["migrate"], ["restore", STORED]):
        refusal = installation.refusal(*command, typed=PASSWORD)
        assert "is WIN1252, and Runcard needs UTF8" in refusal
    with psycopg.connect(installation.env["DATABASE_URL"]) as database:
        assert not database.execute("SELECT * FROM pg_stat_user_tables").fetchall()
