from tests.site.routes.callers import READERS, under

SYSTEM = under(
    "/s/county/",
    ("audit/", READERS),
    ("audit/?code=17A02&at=2098-01-01", READERS),
    ("audit/export.csv", READERS),
)
