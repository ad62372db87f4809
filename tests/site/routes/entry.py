from tests.site.routes.callers import CALLERS, SIGNED_IN, form, under

ENTRY = under(
    "/",
    ("?all", SIGNED_IN),
    form("new/", "DXO"),
    # The link is the credential.
    form("invitations/{invitation_token}/", CALLERS),
    ("public/county/",),
)
