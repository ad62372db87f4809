from tests.site.routes.callers import MEMBERS, STAFF, action, form, under

SYSTEM = under(
    "/s/county/",
    ("plans/", MEMBERS),
    *((f"plans/{number}/", MEMBERS) for number in (1, 2, 4)),
    form("plans/{scheduled}/withdraw/", "D"),
    ("plans/{scheduled}/withdraw/preview/", "D"),
    form("plans/1/amend/", "D"),
    action("plans/1/amend/draft/", STAFF),
    form("plans/1/end/", "D"),
    form("plans/1/review/", "D"),
    action("plans/1/restore/", STAFF),
    action("plans/undo/1/", STAFF),
    ("publish/", "D"),
    ("publish/preview/", "D"),
    form("publish/confirm/", "D"),
    ("compare/?from=1&to=2", MEMBERS),
    ("compare/systems/?with=other&plan=2", MEMBERS),
)
