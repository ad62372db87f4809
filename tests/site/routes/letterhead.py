from tests.site.routes.callers import STAFF, form, under

SYSTEM = under("/s/county/", form("settings/letterhead/", STAFF))
