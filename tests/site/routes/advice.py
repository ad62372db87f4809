from plans.actions.evidence import confirm_interventions, mark_never_lowered
from tests.site.routes.callers import HOSTILE, READERS, STAFF, action, under

SYSTEM = under(
    "/s/county/",
    ("checks/", READERS),
    ("checks/all/gap/", READERS),
    action("checks/accept/", "D"),
    action("checks/remove-district/", STAFF),
    ("calls/", READERS),
    ("calls/files/", READERS, STAFF),
    ("calls/files/progress/", STAFF),
    action("calls/files/{calls}/remove/", STAFF),
    ("calls/evidence/", READERS),
    action("calls/evidence/draft/", STAFF),
    action("calls/evidence/upgrade/", STAFF),
    action("calls/evidence/never-lower/", "D"),
    ("calls/interventions/", READERS, "D"),
    ("calls/actual/", READERS),
    ("calls/changes/{lowered}/", READERS, "D"),
    ("calls/figures/evidence.csv", READERS),
    ("calls/thresholds/", READERS, "D"),
)


def furnish(county, values):
    mark_never_lowered(by=county.director, code="17D01", reason=HOSTILE)
    confirm_interventions(by=county.director, text="89666000 <xss>")
    return {"lowered": county.system.plans.get(number=values["scheduled"]).proposals.get().number}
