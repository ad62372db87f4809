"""One system with one of everything, and hostile text in every free field."""

import csv
import io
from dataclasses import replace
from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from agencies.models import User
from plans.actions import decisions, drafts, imports, systems, upgrades
from plans.actions.calls import load_synthetic_calls
from plans.actions.code_lists import merge_code_list
from plans.actions.invitations import invite
from plans.actions.mail import new_link
from plans.actions.profiles import save_profile
from plans.actions.publishing import record_review, withdraw_plan
from plans.actions.tokens import issue_token
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.content import Policy
from plans.domain.responses import Response
from plans.models import Delivery
from plans.models.reconciliations import Reconciliation
from tests.cad.test_profiles import VENDOR
from tests.county import COLD, HOT, ahead, cell, make_county
from tests.site.routes import PARTS
from tests.site.routes.callers import HOSTILE
from tests.upgrades.editions import NEXT, accept_all, started


def furnish(county, signed_in):
    """The values that the routes of tests/site/routes/ take."""
    director, staff, district = county.director, county.staff, county.district
    first_plan = county.system.plans.get()
    other = make_county("other", share_plans=True)
    User.objects.filter(memberships__system=county.system).update(name=HOSTILE)
    systems.change_settings(by=director, name=HOSTILE, announcement="<xss>{code}", share_plans=True)
    for agency in county.system.agencies.all():
        systems.save_agency(by=staff, code=agency.code, name=HOSTILE, kind=agency.kind)
    systems.save_zone(by=staff, slug="urban", name=HOSTILE, reason=HOSTILE)
    systems.save_priority(by=staff, name=HOSTILE, mode="cold", rank=1)
    kinds = ("care", "extra", "referral", "condition")
    terms = {k: systems.save_term(by=staff, kind=k, name=HOSTILE, meaning=HOSTILE) for k in kinds}
    wording = {17: HOSTILE}, {parse_code("17A02"): HOSTILE}, {17: {"P": HOSTILE}}
    merge_code_list(by=staff, codes=CodeList("v1", *wording), reason=HOSTILE, reword=True)
    odd = Response(HOSTILE, (HOSTILE,), (HOSTILE,), (HOSTILE,), HOSTILE, HOSTILE)

    def submitted(values, by, **settings):
        proposal = county.draft(values, by=by, settings=settings)
        drafts.describe_proposal(by=by, proposal=proposal, title=HOSTILE, rationale=HOSTILE)
        drafts.attach_letter(by=by, proposal=proposal, name='"><xss>.html', content=b"<xss>")
        return decisions.submit(by=by, proposal=proposal)

    first = submitted(
        {cell("17A02"): odd, cell("10C01", "first-response"): odd, cell("17A02", "NORTH"): odd}
        | {cell("10D01"): COLD},
        staff,
        **{"policy": Policy(HOSTILE, HOSTILE, HOSTILE), "fallback:ambulance": odd},
    )
    first = county.approve(first, strikes={"ambulance||10D01": HOSTILE}, comment=HOSTILE)
    county.publish(first, at=ahead(0, hours=1), reason=HOSTILE)
    scheduled = county.publish(county.approved({cell("17A01"): odd}), at=ahead(9))
    gone = county.publish(county.approved({cell("10A01"): odd}), at=ahead(10))
    withdraw_plan(by=director, plan=gone, reason=HOSTILE)
    record_review(by=director, plan=first_plan, next_review=date(2099, 1, 1), note=HOSTILE)

    waiting = submitted({cell("17D01", "NORTH"): odd}, district)
    decisions.add_comment(by=county.reviewer, proposal=waiting, text=HOSTILE)
    decisions.recommend(by=county.reviewer, proposal=waiting, recommendation=HOSTILE)
    draft = county.draft({cell("17A01", "NORTH"): HOT}, by=district, rationale=HOSTILE)

    table = io.StringIO()
    csv.writer(table).writerows(
        [("Code", "Descriptor", "NORTH", HOSTILE), ("17A01", HOSTILE, HOSTILE, HOSTILE)]
    )
    upload = imports.start_import(by=district, content=table.getvalue().encode(), filename="<xss>")
    upgrade = started(county, replace(NEXT, name=HOSTILE))
    accept_all(county, upgrade)
    upgrades.draft_upgrade(by=staff, upgrade=upgrade)
    save_profile(by=staff, profile=replace(VENDOR, title=HOSTILE))
    token, secret = issue_token(by=county.vendor, agency=county.vendor.agency, name=HOSTILE)
    invitation = invite(by=staff, email="newcomer@county.example", role="reviewer")
    delivery = Delivery.objects.get(agency=county.vendor.agency, plan=scheduled)
    vendor = signed_in(county.vendor)
    held = vendor.get("/s/county/cad/plans/2/download/").content
    page = vendor.get("/s/county/cad/reconcile/", {"delivery": delivery.pk})
    against = page.context["form"].fields["against"].choices[0][0]
    sent = {"against": against, "file": SimpleUploadedFile("<xss>.csv", held)}
    vendor.post("/s/county/cad/reconcile/", sent)
    values = {
        "other": other,
        "secret": secret,
        "scheduled": scheduled.number,
        "approved": gone.proposals.get().number,
        "proposal": waiting.number,
        "letter": waiting.attachments.get().pk,
        "draft": draft.number,
        "import": upload.number,
        "upgrade": upgrade.number,
        "calls": load_synthetic_calls(by=staff).pk,
        "delivery": delivery.pk,
        "reconciliation": Reconciliation.objects.get().pk,
        "token": token.pk,
        "notice": district.notices.first().pk,
        "agency": district.agency_id,
        "zone": county.system.zones.last().pk,
        "priority": county.system.priorities.get(name=HOSTILE).pk,
        **{kind: term.pk for kind, term in terms.items()},
        "edition": county.system.editions.first().pk,
        "member": district.pk,
        "invitation": invitation.pk,
        "invitation_token": new_link(invitation).rstrip("/").rpartition("/")[2],
    }
    for part in PARTS:
        if hasattr(part, "furnish"):
            values |= part.furnish(county, values)
    return values
