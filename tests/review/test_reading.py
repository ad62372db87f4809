"""What the proposal page says."""

from dataclasses import replace

from django.db import connection
from django.test.utils import CaptureQueriesContext

from plans.actions import decisions, drafts
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.content import Policy
from plans.domain.responses import FOLLOW, Response
from plans.domain.rules import Rule
from plans.queries.draft_content import base_content, code_lists_of
from tests.county import CODES, COLD, COLD_BLS, HOT, HOT_ALS, NOBODY, ahead, cell, make_county


def test_downgrades_come_first_with_descriptors(county, tab):
    proposal = county.submitted({cell("10A01"): HOT_ALS, cell("17D01"): COLD_BLS})
    text = tab(county.director, proposal).text("answers")
    assert (
        "Less is sent 17D01 Fall, worst Falls Ambulance "
        "Hot ALS lights and siren Cold BLS no lights or siren"
    ) in text
    assert text.index("17D01") < text.index("More is sent 10A01 Chest, mild")


def test_says_which_districts_follow_along_and_which_do_not(county, tab):
    proposal = county.submitted({cell("10C01", "first-response"): COLD})
    text = tab(county.reviewer, proposal).text("answers")
    assert "First response Following along: SOUTH Unchanged: NORTH" in text


def test_a_dropped_deviation_is_named_so(county, tab):
    proposal = county.submitted({cell("10C01", "NORTH"): None}, by=county.district)
    assert "NORTH Deviation dropped Not sent" in tab(county.director, proposal).text("answers")


def test_the_brief_names_what_lies_further_down_the_page(county, tab):
    proposal = county.submitted({cell("10D01"): COLD_BLS}, settings={"policy": Policy("New")})
    text = tab(county.director, proposal).text("brief")
    assert "Ambulance Hot ALS → becomes Cold BLS 10D01: Chest, worst" in text
    assert "The policy text is reworded" in text
    assert "from the checks" in text


def test_a_zone_and_a_note_are_shown(county, tab):
    noted = Response("Cold", ("BLS",), note="Stage <b>first</b>")
    text = tab(county.staff, county.draft({cell("17A01", zone="urban"): noted})).text("answers")
    assert "Neither more nor less 17A01" in text
    assert "in Urban" in text
    assert "Note: Stage <b>first</b>" in text


def test_a_rule_that_alters_no_answer_is_listed_apart(county, tab):
    county.publish(county.approved({cell("*D"): HOT_ALS}))
    page = tab(county.director, county.submitted({cell("17D01"): None, cell("10A01"): HOT_ALS}))
    assert "17D01 Fall, worst" in page.text("quiet")
    assert "No rule of its own" in page.text("quiet")
    assert "17D01" not in page.text("answers")
    assert "10A01" not in page.text("quiet")


def test_following_again_is_tied_to_the_answer_that_it_changes(county, tab):
    county.publish(county.approved({cell("17A", "NORTH"): NOBODY}, by=county.district))
    values = {cell("17A01", "NORTH"): FOLLOW, cell("10D01", "NORTH"): COLD}
    page = tab(county.director, county.submitted(values, by=county.district))
    assert "alter no answer" not in page.text()
    assert "NORTH on 17A01" in page.follow("Strike 17A01").text()


def test_policy_text_is_shown_word_by_word(county, tab):
    county.publish(county.approved(settings={"policy": Policy(text="Stage for law at once.")}))
    proposal = county.submitted(settings={"policy": Policy(text="Stage for fire at once.")})
    text = tab(county.director, proposal).text("settings")
    assert "Stage for [removed: law ] [added: fire ] at once." in text


def test_a_new_default_zone_says_that_answers_move(county, tab):
    county.publish(county.approved({cell("17A01", zone="urban"): HOT_ALS}))
    text = tab(county.director, county.submitted(settings={"default_zone": "urban"})).text()
    assert "From Rural to Urban" in text
    assert "another answer when a call names no zone: 1." in text


def test_a_changed_meaning_shows_although_the_priority_keeps_its_name(county, tab):
    proposal = county.submitted({cell("10D01"): COLD_BLS}, settings={"priority:Hot": "cold"})
    page = tab(county.director, proposal)
    assert "Hot ALS lights and siren Hot ALS no lights or siren" in page.text("answers")
    assert "The meaning of Hot" in page.follow("Strike 17D01").text()


def test_a_stale_change_shows_both_values_and_the_way_out(county, tab):
    proposal = county.submitted({cell("17A01"): HOT_ALS})
    county.publish(county.approved({cell("17A01"): Response("Cold", ("ALS",))}))
    assert "Approve and sign" not in tab(county.director, proposal).buttons
    page = tab(county.staff, proposal)
    assert "When drafted: Cold BLS no lights or siren The plan now says: Cold ALS" in page.text()
    page = page.press("Bring it up to date")
    assert "The plan now says" not in page.text()
    assert "Submit again" in page.buttons


def test_urgent_work_builds_on_the_plan_in_force(county, tab):
    county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(9))
    proposal = county.draft({cell("17A01"): Response("Cold", ("ALS",))})
    page = tab(county.staff, proposal)
    assert "“Before” is plan 2" in page.text()
    page = page.press("Build on plan 1")
    assert "“Before” is plan 1" in page.text()
    assert "Cold BLS no lights or siren Cold ALS" in page.text("answers")


def test_warns_of_another_proposal_that_disagrees(county, tab):
    other = county.submitted({cell("17A01"): HOT_ALS})
    page = tab(county.director, county.submitted({cell("17A01"): NOBODY}))
    assert f"Open proposal {other.number}" in page.links


def test_a_rejected_proposal_is_shown_as_drafted_not_against_todays_plan(county, tab):
    proposal = county.submitted({cell("17A01"): HOT_ALS})
    decisions.reject(by=county.director, proposal=proposal, comment="Too hot")
    county.publish(county.approved({cell("17A01"): NOBODY}))
    page = tab(county.staff, proposal)
    assert "Cold BLS no lights or siren Hot ALS" in page.text("answers")
    assert "Rejected by Director" in page.text()


def test_a_first_plan_has_no_before(db, tab):
    county = make_county(published=False)
    fallback = {"fallback:ambulance": HOT_ALS, "fallback:first-response": HOT}
    values = {cell("17A01"): COLD_BLS, cell("10A01"): NOBODY}
    page = tab(county.director, county.submitted(values, settings=fallback))
    assert page.text("answers").index("Not sent") < page.text("answers").index("17A01")
    assert "17A01 Fall, mild Falls Ambulance Cold BLS" in page.text("answers")
    assert "Not decided" not in page.text("answers")


def test_the_approver_sees_what_the_import_noted(san_joaquin, tab):
    proposal = san_joaquin.system.proposals.get(number=1)
    page = tab(san_joaquin.reviewer, proposal)
    assert "“No Respo” is cut short" in page.text("imported")
    assert "See the import" not in page.links


def test_a_change_of_edition_is_signed_whole_and_stops_older_drafts(county, tab):
    older = county.submitted({cell("17A01"): HOT_ALS})
    reworded = {**CODES.determinants, parse_code("17A01"): "Stumble"}
    merge_code_list(by=county.staff, codes=CodeList("v2", determinants=reworded), reason="New")
    content = base_content(county.system)
    rules = {**content.rules, cell("17A01"): Rule(cell("17A01"), NOBODY)}
    wanted = replace(content, code_list=code_lists_of(county.system)("v2"), rules=rules)
    upgrade = drafts.propose_content(
        by=county.staff, wanted=wanted, title="To v2", rationale="New", source="upgrade"
    )
    page = tab(county.director, decisions.submit(by=county.staff, proposal=upgrade))
    assert "17A01 Stumble Was: Fall, mild" in page.text("answers")
    assert not [link for link in page.links if link.startswith("Strike")]
    county.publish(county.approve(upgrade))
    assert "The editions differ: v1 and v2." in tab(county.vendor, "compare/").text()
    page = tab(county.director, older)
    assert "17A01 Fall, mild" in page.text("answers")
    assert "Stumble" not in page.text()
    assert not {"Approve and sign", "Bring it up to date"} & set(page.buttons)


def many(count):
    codes = [f"{p:02}B{n:02}" for p in range(1, 31) for n in range(1, 51)][: count // 2]
    return {cell(code, who): COLD for code in codes for who in ("ambulance", "first-response")}


def test_any_of_3000_changes_can_be_found_and_struck(county, tab):
    proposal = county.submitted(many(3000))
    page = tab(county.director, proposal)
    assert len(page.response.content) < 150_000
    page = page.press("Filter", q="29-b-47").follow("Strike 29B47")
    page = page.press("Strike", why_struck="Not this one", key="ambulance||29B47")
    assert "q=29-b-47" in page.url
    page = page.follow("As drafted (3,000)").follow("Last")
    page = page.follow("Strike First response on 30B50").press("Strike", why_struck="Nor this")
    page.press("Approve the rest and sign")
    assert {e.change.key: e.struck for e in proposal.entries() if e.struck} == {
        "ambulance||29B47": "Not this one",
        "first-response||30B50": "Nor this",
    }


def test_pages_ask_no_more_queries_as_the_work_grows(county, tab):
    proposal = county.submitted(many(4))
    places = ["", "proposals/", "proposals/?show=published", proposal, "plans/", "publish/"]

    def grow(n):
        for i in range(n):
            other = county.submitted({cell(f"{40 + n}C{i + 1:02}"): COLD_BLS})
            decisions.add_comment(by=county.reviewer, proposal=proposal, text=f"Remark {i}")
            county.approved({cell(f"{40 + n}D{i + 1:02}"): COLD_BLS})
            county.submitted({cell(f"{40 + n}E{i + 1:02}"): COLD_BLS})
            county.publish(county.approve(other), at=ahead(10 * n + i))

    def counts():
        found = []
        for place in places:
            tab(county.director, place)
            with CaptureQueriesContext(connection) as queries:
                tab(county.director, place)
            found.append(len(queries))
        return found

    grow(1)
    few = counts()
    grow(4)
    assert counts() == few
