from tests.site.routes.callers import CALLERS, under

HELP = under(
    "/help/",
    ("", CALLERS),
    ("editing.md", CALLERS),
    ("pictures/home.png", CALLERS),
    ("nothing.py",),
)
