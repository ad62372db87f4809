from dataclasses import replace

from plans.actions import decisions, drafts, systems, temporary_plans
from plans.models import Plan
from tests.county import ahead, cell
from tests.pictures.picture import Picture

SITE = "/s/san-joaquin/"


def approved(county, title, priority, *codes, urgent=False):
    values = {
        cell(code): replace(county.answer(code).response, priority=priority) for code in codes
    }
    draft = county.draft(values, urgent=urgent)
    reason = "From the quarterly review."
    drafts.describe_proposal(by=county.staff, proposal=draft, title=title, rationale=reason)
    return county.approve(decisions.submit(by=county.staff, proposal=draft))


def ready_to_publish(county):
    approved(county, "Minor falls go cold", "NRLS", "17A02P")
    systems.save_agency(by=county.staff, code="EAST", name="East Fire District", kind="fire")


def scheduled(county):
    review_date = Plan.objects.in_force(county.system).review_date
    cold = approved(county, "Minor falls go cold", "NRLS", "17A02P")
    starts = ahead(30).replace(hour=17, minute=0, second=0)
    county.publish(cold, at=starts, review_date=review_date)


def reversed_before_it_starts(county):
    scheduled(county)
    approved(county, "Minor falls stay hot", "RLS", "17A02P")


def in_a_surge(county):
    scheduled(county)
    surge = approved(county, "Surge", "NRLS", "17A02U", urgent=True)
    until = ahead(10).replace(hour=17, minute=0, second=0)
    temporary_plans.start_temporary(by=county.director, proposals=[surge], until=until)


def once_it_runs(page):
    page.wait_for_timeout(6000)
    page.reload()


def of_director(name, path, prepare, **options):
    return Picture(name, role="director", path=SITE + path, prepare=prepare, **options)


PICTURES = [
    of_director("publish-preview", "publish/preview/?proposals=2&when=now", ready_to_publish),
    of_director(
        "publish-stop",
        "publish/preview/?proposals=3&when=now",
        reversed_before_it_starts,
        only="#stop",
    ),
    of_director("publish-timeline", "plans/", in_a_surge, steps=once_it_runs),
    of_director("publish-amend", "plans/3/amend/", in_a_surge),
    of_director("publish-withdraw", "plans/2/withdraw/preview/", scheduled),
    of_director("publish-undo", "plans/2/", scheduled, only="#signatures"),
    of_director("publish-compare", "compare/?from=1&to=2", scheduled),
]
