from tests.site.routes.callers import READERS, STAFF, action, under

SYSTEM = under(
    "/s/county/",
    ("checks/", READERS),
    ("checks/all/gap/", READERS),
    action("checks/accept/", "D"),
    ("calls/", READERS),
    ("calls/files/", READERS, STAFF),
    action("calls/files/{calls}/remove/", STAFF),
    ("calls/evidence/", READERS),
    action("calls/evidence/draft/", STAFF),
    ("calls/thresholds/", READERS, "D"),
)
