from tests.site.routes.callers import MEMBERS, READERS, STAFF, action, form, under

SYSTEM = under(
    "/s/county/",
    ("cad/", MEMBERS),
    action("cad/deliveries/{delivery}/confirm/", "V"),
    action("cad/deliveries/{delivery}/take-back/", "V"),
    form("cad/recipients/CAD/", STAFF),
    ("cad/plans/2/layout/?profile=vendor", MEMBERS),
    ("cad/plans/2/download/", MEMBERS),
    ("cad/changes/1/2/", MEMBERS),
    ("cad/drafts/{proposal}/download/?format=xlsx", READERS),
    ("cad/drafts/{draft}/download/?format=xlsx", "F"),
    form("cad/reconcile/", "DSPV"),
    ("cad/reconcile/{reconciliation}/", "DSV"),
    ("cad/profiles/", STAFF),
    form("cad/new-profile/", STAFF),
    action("cad/profile-from-sample/", STAFF),
    form("cad/profiles/vendor/", STAFF),
    action("cad/profiles/vendor/retire/", STAFF),
    form("cad/tokens/", "DSPV"),
    action("cad/tokens/{token}/revoke/", "DSV"),
)
