from tests.site.routes.callers import DRAFTERS, MEMBERS, READERS, STAFF, action, form, under

SYSTEM = under(
    "/s/county/",
    ("table/", MEMBERS),
    ("table/?plan={scheduled}&defaults=1", MEMBERS),
    ("table/?draft={proposal}", READERS),
    ("table/?draft={draft}", "F"),
    form("table/cell/?responder=ambulance", MEMBERS),
    *(action(f"table/{step}/", DRAFTERS) for step in ("edit", "undo", "urgent")),
    ("table/settings/", MEMBERS, STAFF),
    ("table/settings/?draft={draft}", "F"),
    ("search/?q=fall", MEMBERS),
    ("codes/17A02G/", MEMBERS),
    ("codes/FALL/LIFT/", MEMBERS),
    ("table/levels/17A/", MEMBERS),
    action("table/amend/{scheduled}/", STAFF),
)
