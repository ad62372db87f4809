from tests.site.routes.callers import DRAFTERS, form, under

SYSTEM = under(
    "/s/county/",
    form("change/", DRAFTERS),
    # The first event asks no district anything. tests/orders follows one that does.
    ("change/asked/1/", ""),
    *(form(f"surges/{{proposal}}/{step}/", "D") for step in ("start", "end", "retire")),
)
