"""A full disk, or a read-only database: reading goes on, and everything else says why it cannot."""

import errno
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.utils import timezone

from config.middleware import TRUSTED_SECONDS
from plans.models import Delivery
from tests.ops import accounts
from tests.ops.browsing import look_up, session_of, sign_in, submit
from tests.ops.installations import administer
from tests.site.furnished import furnish
from tests.site.test_every_page import pages

HOME = "/s/county/"
PDF = "/s/county/cad/plans/1/download/?format=pdf"
TOKENS, REVOKE = "/s/county/cad/tokens/", "/s/county/cad/tokens/1/revoke/"
CANNOT_WRITE = "cannot write to its database"
OWN_MOUNTS = ["unshare", "--user", "--map-root-user", "--mount"]


@contextmanager
def read_only():
    """Make the database itself refuse this connection's writes."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA query_only = ON")
        else:
            cursor.execute("SET default_transaction_read_only = on")
    try:
        yield
    finally:
        connection.close()


def later(minutes):
    return time_machine.travel(timezone.now() + timedelta(minutes=minutes))


def test_every_page_and_file_can_still_be_read(transactional_db, county, signed_in):
    values = furnish(county, signed_in)
    clients = {member.pk: signed_in(member) for member in county.system.memberships.all()}
    Delivery.objects.update(downloaded_at=None)
    with read_only():
        read = [path for _, path, _ in pages(county, values, lambda member: clients[member.pk])]
        assert clients[county.dispatch.pk].get(PDF).content.startswith(b"%PDF")
    assert len(read) > 50
    assert not Delivery.objects.exclude(downloaded_at=None).exists()


def test_a_reader_stays_signed_in_until_idle(transactional_db, county, signed_in, settings):
    settings.RUNCARD_IDLE_MINUTES = 30
    reader, leaver = signed_in(county.dispatch), signed_in(county.vendor)
    with read_only():
        assert leaver.post("/accounts/logout/").status_code == 302
        assert leaver.get(HOME).status_code == 302
        for minutes in (20, 40, 60):
            with later(minutes):
                assert reader.get(HOME).status_code == 200
        with later(91):
            assert reader.get(HOME).url.startswith("/accounts/login/")


def test_signing_in_and_resetting_get_an_honest_503(transactional_db, county):
    client = Client(raise_request_exception=False)
    address = county.staff.user.email
    with read_only():
        answers = [
            accounts.sign_in(client, address),
            client.post("/accounts/password/reset/", {"email": address}),
        ]
    assert [(each.status_code, CANNOT_WRITE in each.text) for each in answers] == [(503, True)] * 2


def check_reading_only(server, seeded, session):
    health = server.get("/health")
    assert (health.status_code, health.json()["status"]) == (503, "read_only")
    assert server.get("/health?need=read").status_code == 200
    assert server.get(HOME, headers=session).status_code == 200
    assert server.get(PDF, headers=session).content.startswith(b"%PDF")
    assert server.get(PDF.replace("pdf", "xlsx"), headers=session).content.startswith(b"PK")
    assert look_up(server, seeded).json()["plan"] == 1
    for answer in (
        sign_in(server, "director@county.example"),
        submit(server, TOKENS, REVOKE, session),
    ):
        assert (answer.status_code, CANNOT_WRITE in answer.text) == (503, True)


def check_recovered(server, seeded):
    assert server.get("/health").json() == {"status": "ok"}
    assert sign_in(server, "director@county.example").status_code == 302
    # The refused revocation left nothing behind.
    assert look_up(server, seeded).status_code == 200
    assert "Traceback" not in server.log.read_text()


@pytest.mark.process
def test_a_disk_that_fills_and_is_cleared(install, tmp_path):
    if not shutil.which("unshare") or subprocess.run([*OWN_MOUNTS, "true"]).returncode:
        pytest.skip("needs a mount namespace, for a small disk of its own")
    installation = install(sqlite=True)
    installation.secrets = installation.scenario("seed")
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = 'mount -t tmpfs -o size=12m tmpfs "$0" && cp "$1"/* "$0" && shift && exec "$@"'
    installation.launcher = [*OWN_MOUNTS, "sh", "-c", mount, disk, installation.folder]
    on_disk = {"RUNCARD_DATA_DIR": str(disk), "TMPDIR": str(disk)}
    with installation.serving("--workers", "1", env=on_disk) as server:
        session = session_of(sign_in(server, "vendor-cad@county.example"))
        filler = Path(f"/proc/{server.pid}/root{disk}/filler")
        with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
            filler.write_bytes(bytes(13 * 2**20))
        check_reading_only(server, installation, session)
        filler.unlink()
        check_recovered(server, installation)


@pytest.mark.process
def test_a_postgresql_that_turns_read_only_and_back(postgres, install, seeded, tmp_path):
    installation = install(seeded)

    def set_read_only(value):
        name = installation.database
        administer(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")
        administer(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )
        time.sleep(TRUSTED_SECONDS)

    with installation.serving("--workers", "1") as server:
        session = session_of(sign_in(server, "vendor-cad@county.example"))
        set_read_only("on")
        check_reading_only(server, seeded, session)
        assert "Backed up" in installation.run("backup", tmp_path / "rescued")
        set_read_only("off")
        check_recovered(server, seeded)
