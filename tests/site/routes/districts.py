from tests.site.routes.callers import DRAFTERS, READERS, action, under

SYSTEM = under(
    "/s/county/",
    ("districts/", READERS),
    ("districts/NORTH/", READERS),
    action("districts/NORTH/decide/", DRAFTERS),
)
