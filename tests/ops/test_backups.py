import gzip
import hashlib
import json
import os
import threading

import pytest
from django.db import connection

from agencies.models import System, User
from plans.actions.backups import writing
from plans.actions.backups.archive import BackupError, read_header, read_lines, write_archive
from plans.actions.backups.restoring import restore
from plans.actions.backups.writing import back_up
from plans.examples import example_slugs
from plans.models import Plan, triggers
from tests.county import HOT_ALS, cell, make_county
from tests.ops.stored_backup import STORED

CARRIED_ON = {
    # The first was discarded.
    "next import's key": 2,
    "letter": True,
    "reason": True,
    "10D01": "Hot",
}


@pytest.mark.process
def test_a_backup_during_writes_restores_whole(install, seeded, tmp_path):
    source, target, file = install(seeded), install(), tmp_path / "live.jsonl.gz"
    with source.start("-m", "tests.ops.scenarios", "write_until_told") as writer:
        assert writer.stdout.readline() == "writing\n"
        source.run("backup", file)
        assert writer.poll() is None
        assert writer.communicate("")[1] == ""
    # `restore` verifies, and the source still holds the head that the backup ended on.
    target.run("restore", file)
    head = target.scenario("head_before_restore")
    source.run("verify", "--head", head)


@pytest.mark.process
def test_a_restored_installation_has_the_same_rows_and_exports_and_works_on(install, tmp_path):
    """From SQLite, into the run's own database, and from there back into SQLite."""
    source, target, file = install(sqlite=True), install(), tmp_path / "all.jsonl"
    source.scenario("seed")
    source.scenario("publish_next")
    source.run("backup", file)
    target.run("restore", file, "--no-notices")
    original = source.scenario("contents")
    assert target.scenario("contents") == original
    assert "not empty" in target.refusal("restore", file)
    if target.database:
        back = install(sqlite=True)
        target.run("backup", file)
        back.run("restore", file, "--no-notices")
        assert back.scenario("contents") == original
    assert target.scenario("carry_on") == CARRIED_ON


@pytest.mark.process
@pytest.mark.skipif("sample" not in example_slugs(), reason="the examples' data has been deleted")
def test_a_county_that_uses_every_feature_restores_row_for_row(install, tmp_path):
    source, target, file = install(sqlite=True), install(), tmp_path / "sample.jsonl.gz"
    assert {"plans.Meeting", "plans.Override"} <= set(source.scenario("load_sample"))
    source.run("backup", file)
    target.run("restore", file, "--no-notices")
    assert target.scenario("table_contents") == source.scenario("table_contents")


@pytest.mark.process
def test_the_stored_backup_of_format_1_opens(install):
    installation = install()
    assert "county: 2 plans" in installation.run("restore", STORED)
    assert installation.scenario("carry_on") == CARRIED_ON


@pytest.mark.process
def test_an_earlier_schema_is_backed_up_as_it_is_and_migrated_on_restore(install, seeded, tmp_path):
    old, new, file = install(seeded), install(), tmp_path / "old.jsonl"
    old.run("migrate", "admin", "0001", "--skip-checks")
    old.run("migrate", "mfa", "zero", "--skip-checks")
    assert "runcard migrate" in old.refusal("serve", "--port", "0")
    old.run("backup", file)
    assert "mfa.authenticator" not in file.read_text()
    new.run("migrate", "--skip-checks")
    new.run("restore", file)
    new.run("migrate", "--check", "--skip-checks")
    assert new.scenario("carry_on") == CARRIED_ON


def test_a_write_in_the_middle_neither_waits_nor_shows(transactional_db, tmp_path, monkeypatch):
    county, last_key = make_county(), writing.last_key

    def write():
        county.publish(county.approved({cell("17A01"): HOT_ALS}))
        connection.close()

    def write_first(model):
        if model._meta.label == "plans.Plan":
            writer = threading.Thread(target=write)
            writer.start()
            writer.join()
        return last_key(model)

    monkeypatch.setattr(writing, "last_key", write_first)
    back_up(tmp_path / "backup")
    assert Plan.objects.count() == 2
    assert (tmp_path / "backup").read_text().count("runcard-plan") == 1


def resealed(data):
    body = b"".join(data.splitlines(keepends=True)[:-1])
    return body + b'{"sha256":"%s"}\n' % hashlib.sha256(body).hexdigest().encode()


def without_rows_that_have(text):
    return lambda data: resealed(b"".join(r for r in data.splitlines(True) if text not in r))


BAD = [
    (lambda data: b"", "not a Runcard backup"),
    (lambda data: b"code,descriptor\n17A01,Fall\n", "not a Runcard backup"),
    (lambda data: data[:60], "cut short"),
    (lambda data: data[: len(data) // 2], "cut short"),
    (lambda data: b"".join(data.splitlines(True)[:-1]), "cut short"),
    (lambda data: gzip.compress(data)[:-20], "cut short"),
    (lambda data: data.replace(b"Cold", b"Bold"), "checksum"),
    (lambda data: data + data, "checksum"),
    (lambda data: data.decode().encode("utf-16"), "UTF-16"),
    (lambda data: data.replace(b'"format_version":1', b'"format_version":2', 1), "later release"),
    (lambda data: resealed(data.replace(b"0001_initial", b"9999_later", 1)), "later release"),
]


def test_a_bad_file_is_named_for_what_it_is(db, tmp_path):
    file = tmp_path / "bad"
    for spoil, message in BAD:
        file.write_bytes(spoil(STORED.read_bytes()))
        with pytest.raises(BackupError, match=message):
            restore(file)
    for path, message in [(tmp_path, "not a file"), (tmp_path / "absent", "No such file")]:
        with pytest.raises(BackupError, match=message):
            restore(path)


def test_a_restore_that_fails_at_its_last_row_leaves_nothing(transactional_db, tmp_path):
    file = tmp_path / "dangling"
    file.write_bytes(without_rows_that_have(b"staff@county.example")(STORED.read_bytes()))
    with pytest.raises(BackupError, match="nothing was restored"):
        restore(file)
    assert not (System.objects.exists() or User.objects.exists())
    assert triggers.missing() == []


def test_a_copy_through_windows_is_the_same_backup(tmp_path):
    file = tmp_path / "copy"
    file.write_bytes(b"\xef\xbb\xbf" + STORED.read_bytes().replace(b"\n", b"\r\n") + b"\r\n")
    assert read_header(file) == read_header(STORED)
    assert list(read_lines(file)) == list(read_lines(STORED))


def test_a_failed_backup_leaves_the_last_one_and_no_litter(tmp_path):
    file = tmp_path / "nightly"
    write_archive(file, {}, [["first"]])
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o600

    def disk_fills():
        yield ["second"]
        raise OSError(28, "No space left on device")

    with pytest.raises(BackupError, match="No space left"):
        write_archive(file, {}, disk_fills())
    assert list(map(json.loads, read_lines(file))) == [["first"]]
    assert list(tmp_path.iterdir()) == [file]


def test_a_backup_replaces_nothing_but_a_backup(tmp_path):
    file = tmp_path / "runcard.sqlite3"
    file.write_bytes(b"SQLite format 3\0")
    with pytest.raises(BackupError, match="left alone"):
        write_archive(file, {}, [])
    assert file.read_bytes() == b"SQLite format 3\0"
