import os
import shutil
from datetime import timedelta
from itertools import pairwise

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from config import settings_file
from plans.models import Notice, triggers
from tests.ops.commands import run
from tests.ops.test_cannot_write import read_only


@pytest.fixture
def healthy(county, relay, settings, tmp_path, monkeypatch):
    """An installation with nothing wrong. Returns its backup."""
    settings.DATA_DIR, settings.RUNCARD_DEMO = tmp_path, False
    settings.SECURE_SSL_REDIRECT = True
    settings_file.save(tmp_path)
    Notice.objects.update(mail_due=False)
    run("send_notices")
    run("backup", tmp_path / "nightly")
    return tmp_path / "nightly"


def faults(status=1):
    """Each warning and problem with its remedy, apart from those of this machine itself."""
    lines = run("doctor", status=status).splitlines()
    return [
        " ".join(f"{line} {remedy}".split())
        for line, remedy in pairwise(lines)
        if line.startswith(("warning", "problem"))
        and not line.startswith(("warning  Disk", "warning  Clock"))
    ]


def test_a_sound_installation_passes_every_check_and_mails_nobody(healthy, relay):
    assert faults(status=0) == []
    subjects = {line.split()[1] for line in run("doctor").splitlines()[:-2] if line[0] != " "}
    assert subjects == {"Settings", "Database", "Disk", "Clock", "Mail", "Backup", "Notices"}
    assert relay.taken == []


def test_jobs_that_have_stopped_are_named(healthy):
    with time_machine.travel(timezone.now() + timedelta(hours=4)):
        [fault] = [fault for fault in faults() if "Clock" not in fault]
        assert "Run `runcard send_notices` every hour" in fault
    with time_machine.travel(timezone.now() + timedelta(days=2, minutes=1)):
        assert any(f"2 days ago, to {healthy}. Run `runcard backup" in each for each in faults())


def test_a_backup_that_has_gone_is_a_warning(healthy):
    healthy.unlink()
    [fault] = faults(status=0)
    assert "No such file" in fault


def test_settings_that_a_job_would_lack_or_that_mean_nothing(healthy, monkeypatch):
    monkeypatch.setenv("RUNCARD_MAIL_FROM", "hunter2@example.org")
    monkeypatch.setenv("RUNCARD_MAIL_ULR", "hunter2")
    lacking, misspelled = faults(status=0)
    assert "This environment sets RUNCARD_MAIL_FROM," in lacking
    assert "Did you mean RUNCARD_MAIL_URL?" in misspelled
    assert "hunter2" not in lacking + misspelled


@pytest.mark.skipif(os.name == "nt", reason="has no modes")
def test_a_settings_file_that_anyone_can_read(healthy):
    healthy.with_name("runcard.env").chmod(0o644)
    [fault] = faults()
    assert "chmod 600" in fault


def test_a_mail_server_that_is_down_and_the_mail_that_waits_for_it(healthy, relay, county):
    relay.__exit__()
    Notice.objects.filter(to=county.vendor).update(mail_due=True)
    run("send_notices", status=1)
    server, outbox = faults()
    assert f"127.0.0.1:{relay.port} cannot be used. ConnectionRefusedError" in server
    assert "Mails that failed: 1." in outbox


def test_a_clock_that_is_behind(healthy):
    with time_machine.travel(timezone.now() - timedelta(days=1)):
        found = " ".join(faults())
    assert "which is in the future" in found
    assert ("away from the database server" in found) == (connection.vendor == "postgresql")


def test_a_nearly_full_disk(healthy, monkeypatch):
    usage = shutil.disk_usage(healthy)._replace(free=50 * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    [fault] = faults()
    assert fault.startswith("problem Disk 50 MB are free")


def test_dropped_triggers(healthy):
    triggers.remove()
    [fault] = faults()
    assert "`runcard migrate` puts them back" in fault


def test_a_read_only_database(transactional_db, healthy):
    with read_only():
        [fault] = faults()
    assert fault.startswith("problem Database It cannot be written")


@pytest.mark.process
def test_in_the_wrong_folder_it_says_so_and_makes_nothing(install):
    installation = install(sqlite=True)
    said = installation.run("doctor", status=1)
    assert "set RUNCARD_DATA_DIR to the folder that the server uses" in said
    assert list(installation.folder.iterdir()) == []
