from tests.site.routes.callers import DRAFTERS, form, under

SYSTEM = under(
    "/s/county/",
    form("change/", DRAFTERS),
    *(form(f"surges/{{proposal}}/{step}/", "D") for step in ("start", "end", "retire")),
)
