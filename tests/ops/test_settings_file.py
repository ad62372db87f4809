import os

import pytest

from config import settings_file
from config.environment import SettingError
from tests.county import PASSWORD
from tests.ops.browsing import SETUP
from tests.ops.stored_backup import STORED


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    return os.environ


@pytest.mark.process
def test_a_job_needs_only_the_folder(install, tmp_path):
    installation = install()
    elsewhere = f"sqlite:///{tmp_path / 'elsewhere.sqlite3'}"
    service = {"DATABASE_URL": installation.env.pop("DATABASE_URL", elsewhere)}
    database = installation.database or "elsewhere.sqlite3"
    assert "runcard.env" in installation.run(*SETUP, typed=PASSWORD, env=service)
    assert os.name == "nt" or (installation.folder / "runcard.env").stat().st_mode & 0o777 == 0o600

    for job in (["migrate"], ["send_notices"], ["backup", tmp_path / "nightly"]):
        said = "".join(installation.python("manage.py", *job))
        assert (database in said, "new, empty" in said) == (True, False)
    assert "Lake" in (tmp_path / "nightly").read_text()
    assert not (installation.folder / "runcard.sqlite3").exists()


@pytest.mark.process
def test_a_job_in_the_wrong_folder_says_so(install, tmp_path):
    installation = install(sqlite=True)
    database = str(installation.folder / "runcard.sqlite3")
    assert f"no system in {database}" in installation.refusal("send_notices")
    _, warning = installation.python("manage.py", "migrate")
    assert f"This made a new, empty database: {database}" in warning
    assert f"no system in {database}" in installation.refusal("send_notices")
    assert f"nothing to back up in {database}" in installation.refusal("backup", tmp_path / "b")


@pytest.mark.process
def test_a_drill_does_not_turn_the_real_folder_to_its_database(install, seeded, tmp_path):
    installation = install(seeded)
    real = installation.env.pop("DATABASE_URL", "")
    file = installation.folder / "runcard.env"
    file.parent.mkdir(exist_ok=True)
    file.write_text(f"DATABASE_URL={real}\n")
    drill = {"DATABASE_URL": f"sqlite:///{tmp_path / 'drill.sqlite3'}"}
    assert "left as it is" in installation.run("restore", STORED, "--no-notices", env=drill)
    assert file.read_text() == f"DATABASE_URL={real}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_lies_beneath_the_environment(tmp_path, environment, encoding):
    lines = [
        "# Ours",
        "",
        'export RUNCARD_OIDC_NAME = "County #Ω" # Ours',
        "A=b=#c # Why",
        "RUNCARD_URL=file",
    ]
    (tmp_path / "runcard.env").write_bytes("\r\n".join(lines).encode(encoding))
    environment.update(RUNCARD_URL="real", A="")
    settings_file.load(tmp_path)
    read = [environment[name] for name in ("RUNCARD_OIDC_NAME", "A", "RUNCARD_URL")]
    assert read == ["County #Ω", "b=#c", "real"]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"A=1\npostgres://me:hunter2@db/runcard", "line 2: write NAME=value"),
        (b"A=hunter2\0", "line 1: write NAME=value"),
        (b"A=1\n\nA=hunter2", "line 3: A has two values"),
        (b"A=hunter2\xe9", "not UTF-8"),
        (b"RUNCARD_DATA_DIR=/somewhere/else", "another RUNCARD_DATA_DIR"),
    ],
)
def test_a_bad_file_is_named_without_its_password(tmp_path, environment, content, complaint):
    (tmp_path / "runcard.env").write_bytes(content)
    with pytest.raises(SettingError, match=complaint) as refusal:
        settings_file.load(tmp_path)
    assert "hunter2" not in str(refusal.value)


def test_saving_keeps_the_operators_lines_and_every_value(tmp_path, environment):
    file = tmp_path / "runcard.env"
    file.write_text("# Ask IT first\nPGSSLMODE=require\nDATABASE_URL=old\n")
    environment.update(DATABASE_URL="new", RUNCARD_SECRET_KEY='"a $b"', RUNCARD_DEBUG="1")
    environment["RUNCARD_OIDC_NAME"] = "Station #4"
    settings_file.save(tmp_path)
    assert file.read_text().startswith("# Ask IT first\n")
    assert settings_file.read(tmp_path) == {
        "PGSSLMODE": "require",
        "DATABASE_URL": "new",
        "RUNCARD_OIDC_NAME": "Station #4",
        "RUNCARD_SECRET_KEY": '"a $b"',
    }
