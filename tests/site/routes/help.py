from tests.site.routes.callers import CALLERS, under

HELP = under(
    "/help/",
    ("", CALLERS),
    ("editing.md", CALLERS),
    ("pictures/table.png", CALLERS),
    ("nothing.py",),
)
