from tests.site.routes.callers import CALLERS, SIGNED_IN, form, under

ACCOUNTS = under(
    "/accounts/",
    *(
        form(path, CALLERS)
        for path in ("login/", "password/set/", "password/reset/", "password/reset/key/1-unknown/")
    ),
    form("logout/", CALLERS),
    *(
        (path, CALLERS)
        for path in ("inactive/", "password/reset/done/", "password/reset/key/done/")
    ),
    # Only a demo database has it, and only an installation with a provider the next three.
    ("demo/",),
    ("oidc/cancelled/", CALLERS),
    ("oidc/sso/login/",),
    ("oidc/sso/login/callback/",),
    *(
        form(path, SIGNED_IN)
        for path in ("reauthenticate/", "password/change/", "2fa/totp/activate/")
    ),
    ("2fa/", SIGNED_IN),
    # Nobody here is half signed in or has an authenticator app: these lead away, or to nothing.
    form("2fa/authenticate/", CALLERS),
    form("2fa/reauthenticate/", SIGNED_IN),
    ("2fa/totp/deactivate/",),
    ("2fa/recovery-codes/",),
    form("2fa/recovery-codes/generate/", SIGNED_IN),
    ("2fa/recovery-codes/download/",),
)
