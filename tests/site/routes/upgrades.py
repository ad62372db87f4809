from tests.site.routes.callers import STAFF, action, form, under

SYSTEM = under(
    "/s/county/",
    form("upgrades/", STAFF),
    form("upgrades/{upgrade}/", STAFF),
    action("upgrades/{upgrade}/reopen/", STAFF),
)
