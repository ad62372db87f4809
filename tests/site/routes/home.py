from tests.site.routes.callers import MEMBERS, under

SYSTEM = under(
    "/s/county/",
    ("", MEMBERS),
)
