from datetime import date

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from plans.actions.calls import load_synthetic_calls, remove_calls
from plans.domain.codes import parse_code
from plans.domain.errors import NotAllowed, RuncardError
from plans.importing.calls import Unclear
from plans.models.calls import call_history
from plans.views.advice import progress
from plans.views.advice.marks import volumes_by_code
from tests.advice.calls import a_year_of, store
from tests.county import make_county

FILES = "/s/county/calls/files/"
FIRST = "code,month,count\n17A1,2024-01,10\n17A1,2024-02,20\n"
SECOND = "code,month,count\n17A1,2024-02,25\n17A1,2024-03,30\n"


def upload(client, text, **fields):
    file = SimpleUploadedFile("Secret name.csv", text.encode())
    return client.post(FILES, {"file": file, **fields}, follow=True)


def test_overlapping_months_are_asked_about_before_anything_is_stored(county):
    store(county, FIRST)
    with pytest.raises(Unclear, match="already has calls for Feb 2024") as asked:
        store(county, SECOND)
    assert asked.value.questions[0].choices["replace"] == "Use the file's 25 and remove the 20 held"
    assert call_history(county.system).calls == 30


@pytest.mark.parametrize(("overlap", "calls"), [("replace", 65), ("keep", 60), ("add", 85)])
def test_each_answer_to_an_overlap(county, overlap, calls):
    store(county, FIRST)
    call_history(county.system)
    store(county, SECOND, overlap=overlap)
    history = call_history(county.system)
    assert (history.calls, history.per_year) == (calls, 4)
    assert sum(each.calls for each in county.system.call_uploads.all()) == calls


def test_the_same_calls_cannot_be_added_twice(county):
    store(county, FIRST)
    with pytest.raises(RuncardError, match="exactly these calls"):
        store(county, FIRST, overlap="add")


def test_counts_without_dates_need_a_period_and_overlap_all_of_it(county):
    with pytest.raises(Unclear, match="no dates"):
        store(county, "code\n17A1\n")
    with pytest.raises(RuncardError, match="first month"):
        store(county, "code\n17A1\n", period=(date(2024, 2, 1), date(2024, 1, 1)))
    a_year_of(county, "17A1,500,0")
    with pytest.raises(Unclear):
        store(county, FIRST)
    store(county, FIRST, overlap="replace")
    assert call_history(county.system).calls == 30


def test_removing_an_upload_does_not_bring_back_what_it_replaced(county):
    store(county, FIRST)
    call_history(county.system)
    second = store(county, SECOND, overlap="replace")
    with pytest.raises(NotAllowed):
        remove_calls(by=make_county("other").director, upload=second)
    remove_calls(by=county.staff, upload=second)
    assert call_history(county.system).calls == 10


def test_synthetic_calls_are_seeded_and_never_mixed_with_real_ones(county):
    other = make_county("other")
    for each in (county, other):
        load_synthetic_calls(by=each.director)
    assert call_history(county.system).volumes == call_history(other.system).volumes
    store(county, FIRST)
    history = call_history(county.system)
    assert (history.synthetic, history.calls) == (False, 30)
    with pytest.raises(RuncardError, match="never mixed"):
        load_synthetic_calls(by=county.director)


def test_volumes_are_calls_a_year_and_those_without_a_zone_are_the_default_zones(county):
    store(county, "code,month,zone,count\n17A1,2024-01,urban,1\n17A1,2024-01,,2\n")
    volumes = [volumes_by_code(county.system, zone) for zone in ("", "urban", "rural")]
    assert volumes == [{parse_code("17A01"): calls} for calls in (36, 12, 24)]


def test_nothing_but_counts_is_kept_anywhere(county, signed_in, settings, tmp_path, caplog):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE, settings.FILE_UPLOAD_TEMP_DIR = 10, str(tmp_path)
    text = "name,date,code\nSecret A,2024-03-17,17A1 SECRET\nSecret B,2024-03-17,SECRET\n"
    client = signed_in(county.staff)
    page = upload(client, text)
    assert "Added 2 calls of Mar 2024" in page.text
    stored = repr([list(model._base_manager.values()) for model in apps.get_models()])
    for place in (stored, page.text, caplog.text, repr(dict(client.session))):
        assert "secret" not in place.lower()
        assert "2024-03-17" not in place
    assert list(tmp_path.iterdir()) == []


def test_answers_hold_only_for_the_file_that_was_asked_about(county, signed_in):
    client, text = signed_in(county.staff), "code,date\n17A1,03/04/2024\n"
    answer = {"stamp": upload(client, text).context["stamp"], "answer:date_order": "dmy"}
    assert "more than one order" in upload(client, text + "17A1,03/05/2024\n", **answer).text
    assert "Added 1 call of Apr 2024" in upload(client, text, **answer).text


def test_a_bad_file_is_explained_and_leaves_the_synthetic_calls(county, signed_in):
    load_synthetic_calls(by=county.director)
    page = upload(signed_in(county.staff), "code,date\nMEDLE,2024-01-01\n")
    assert (page.status_code, "No call in the file has a code" in page.text) == (400, True)
    assert call_history(county.system).synthetic


def test_a_district_reads_the_calls_but_adds_none(county, signed_in):
    client = signed_in(county.district)
    assert client.get(FILES).status_code == 200
    assert upload(client, FIRST).status_code == 403


def test_a_long_count_says_how_far_it_is(county, signed_in, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_NOTES", 0)
    files = [SimpleUploadedFile("f", b"x" * size) for size in (100, 300)]

    def percent(member):
        return signed_in(member).get("/s/county/calls/files/progress/").json()["percent"]

    with progress.metered(county.staff, files) as (_, second):
        second.read(200)
        second.read(1)
        assert (percent(county.staff), percent(county.director)) == (75, None)
    assert percent(county.staff) is None
