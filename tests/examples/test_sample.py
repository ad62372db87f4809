from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.utils import timezone

from plans.domain.lookup import look_up
from plans.examples import example_slugs
from plans.models import AuditEvent, Plan
from plans.models.proposals import Status
from plans.queries.delivery_status import handovers, visible_deliveries
from plans.queries.evidence import under_triage
from plans.queries.follow_ups import due_follow_ups
from plans.queries.surges import surges_of

pytestmark = pytest.mark.skipif(not example_slugs(), reason="the examples have been deleted")


def test_it_has_two_years_of_plans_and_one_to_come(example):
    system, now = example("sample").system, timezone.now()
    plans = list(Plan.objects.of(system).live().order_by("number"))
    assert plans[0].effective_from < now - timedelta(days=730)
    assert [plan.number for plan in plans if plan.is_temporary] == [4]
    assert [plan.number for plan in plans if plan.effective_from > now] == [6]
    for plan in plans[1:]:
        assert plan.published_at < min(plan.effective_from, now)
    times = list(AuditEvent.objects.order_by("sequence").values_list("at", flat=True))
    assert times == sorted(times)
    call_command("verify")


def test_its_answers_have_units_names_and_targets(example):
    plan = Plan.objects.in_force(example("sample").system).read()
    arrest = look_up(plan, "9E1", zone="rural")["responses"]["ambulance"]
    assert [unit["any_of"] for unit in arrest["units"]] == [["Medic"], ["Supervisor"]]
    assert (arrest["cad_plan"], arrest["target_minutes"]) == ("Arrest", 15)
    assert look_up(plan, "7A2")["responses"]["CITY"]["handed_to"] == "fire protocol"


def test_work_waits_for_the_director(example):
    county = example("sample")
    waiting = county.system.proposals.filter(status=Status.SUBMITTED).exclude(agency=None)
    assert [proposal.agency.code for proposal in waiting] == ["VALLEY"]
    assert not waiting[0].urgent
    (surge,) = surges_of(county.system, timezone.now())
    assert not (surge.plan or surge.stops or surge.lapses)
    (due,) = due_follow_ups(county.system)
    assert {code.protocol for code in due.codes} == {32}
    before, since = due.results
    assert before.months and since.months
    assert [str(each.code) for each in under_triage(county.system)] == ["31A01"]


@pytest.mark.parametrize("slug", example_slugs())
def test_no_cad_is_behind(example, slug):
    director = example(slug).director
    changes = handovers(director, visible_deliveries(director), timezone.now())
    assert changes[0].progress
    assert not any(change.late for change in changes)
    assert all(each.delivery.verified_at for each in changes[0].progress) == (slug == "sample")


def test_its_dates_follow_the_day_of_loading(example):
    # Just after midnight on the first of a month, and of a year, in the county's time zone.
    with time_machine.travel("2031-01-01T06:05:00+00:00"):
        system = example("sample").system
        assert Plan.objects.in_force(system).number == 5
        assert len(due_follow_ups(system)) == 1
        assert not AuditEvent.objects.filter(at__gt=timezone.now()).exists()
