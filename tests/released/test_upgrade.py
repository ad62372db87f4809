"""Today's code migrates and restores what a release stored, and gives that release's answers."""

import gzip
import json
import re
from pathlib import Path

import pytest

from tests.ops.installations import Installation

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/said.json"))


def without_level_rows(flat):
    """Leave out `17A02*`, `17A` and `*A`, which the first release wrongly lacked."""
    return re.sub(r"(?m)^(?:\d+[A-O]\d+\*|(?:\d+|\*)[A-O]),.*\n", "", flat)


def migrated(release, folder):
    installation = Installation(folder, sqlite=True)
    folder.mkdir()
    database = gzip.decompress((release / "database.sqlite3.gz").read_bytes())
    (folder / "runcard.sqlite3").write_bytes(database)
    installation.run("migrate")
    return installation


def restored(release, folder):
    installation = Installation(folder)
    backup = folder.with_name("backup.jsonl")
    backup.write_bytes(gzip.decompress((release / "backup.jsonl.gz").read_bytes()))
    installation.run("restore", backup)
    return installation


@pytest.mark.process
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("upgraded", [migrated, restored])
def test_a_released_installation_carries_on(release, upgraded, tmp_path, request):
    said = json.loads((release / "said.json").read_text(encoding="utf-8"))
    installation = upgraded(release, tmp_path / "data")
    request.addfinalizer(installation.discard)
    installation.run("verify")

    found = json.loads(installation.python("-m", "tests.released", release / "said.json")[0])

    for then, now in zip(said["plans"], found["plans"], strict=True):
        assert (without_level_rows(now["flat"]), now["in_profile"]) == (
            then["flat"],
            then["in_profile"],
        )
        assert then["withdrawn"] or now["shipped"] == then["digest"]
    assert found["accepted"] == said["accepted"]
    assert not {*found["open"]} & {*said["accepted"], "deviation-base-changed"}
    assert found["calls"] == said["calls"]
    assert found["lookup"]["responses"]["ambulance"]["care"] == ["BLS"]
    assert without_level_rows(found["with_approved"]) == said["with_approved"]
    assert without_level_rows(found["with_filing"]) == said["with_filing"]
    assert (found["17D01"]["NORTH"], found["17D01"]["SOUTH"]) == ("cold", "cold")
    assert found["imported"] == ["ambulance||17A02P"]
