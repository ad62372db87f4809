from tests.site.routes.callers import action, form, under

GOVERNED = [
    *(f"agencies/{name}" for name in ("system", "agency", "zone", "membership")),
    *(f"plans/{name}" for name in ("plan", "proposal", "auditevent", "edition", "delivery")),
    *(f"plans/{name}" for name in ("protocol", "determinant", "assignment", "override")),
]


def _admin_of(model, *, changes=""):
    key = f"{{first[{model.partition('/')[2]}]}}"
    return [
        form(f"{model}/", "O"),
        (f"{model}/add/",),
        (f"{model}/{key}/change/", "O", changes),
        form(f"{model}/{key}/history/", "O"),
        (f"{model}/{key}/delete/",),
        form(f"{model}/{key}/", "O"),
    ]


ADMIN = under(
    "/admin/",
    *(form(path, "O") for path in ("", "login/", "plans/", "password_change/")),
    ("jsi18n/", "O"),
    ("password_change/done/", "O"),
    action("logout/", "O"),
    ("autocomplete/",),
    ("r/0/0/",),
    ("nothing/",),
    *(route for model in GOVERNED for route in _admin_of(model)),
    *_admin_of("agencies/user", changes="O"),
)
