from tests.site.routes.callers import READERS, under

SYSTEM = under(
    "/s/county/",
    ("audit/", READERS),
    ("audit/?code=17A02&at=2098-01-01", READERS),
    ("audit/export.csv", READERS),
    ("audit/{list_event}/", READERS),
    ("audit/overrides/", READERS),
    ("audit/assignments/?format=xlsx", READERS),
)


def furnish(county, values):
    return {"list_event": county.system.events.filter(action="code_list.changed").last().sequence}
