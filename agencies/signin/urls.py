"""allauth's routes that Runcard uses. There is no sign-up, and no changing one's own address."""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from allauth.socialaccount import views as social
from django.urls import path, re_path
from django.views.generic import RedirectView

from agencies.signin import views
from agencies.signin.views import not_for_demo

urlpatterns = [
    path("login/", views.SignIn.as_view(), name="account_login"),
    path("logout/", account.logout, name="account_logout"),
    path("inactive/", account.account_inactive, name="account_inactive"),
    path("demo/", views.demo_sign_in, name="demo_sign_in"),
    path("reauthenticate/", views.reauthenticate, name="account_reauthenticate"),
    path("password/change/", not_for_demo(account.password_change), name="account_change_password"),
    # A first password also comes by mail: a session alone must not be enough to choose one.
    path(
        "password/set/",
        RedirectView.as_view(pattern_name="account_reset_password"),
        name="account_set_password",
    ),
    path("password/reset/", views.ResetPassword.as_view(), name="account_reset_password"),
    path("password/reset/done/", account.password_reset_done, name="account_reset_password_done"),
    path(
        "password/reset/key/done/",
        account.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("2fa/", not_for_demo(mfa.index), name="mfa_index"),
    path("2fa/authenticate/", mfa.authenticate, name="mfa_authenticate"),
    path("2fa/reauthenticate/", not_for_demo(mfa.reauthenticate), name="mfa_reauthenticate"),
    path("2fa/totp/activate/", not_for_demo(totp.activate_totp), name="mfa_activate_totp"),
    path("2fa/totp/deactivate/", not_for_demo(totp.deactivate_totp), name="mfa_deactivate_totp"),
    path(
        "2fa/recovery-codes/",
        not_for_demo(recovery.view_recovery_codes),
        name="mfa_view_recovery_codes",
    ),
    path(
        "2fa/recovery-codes/generate/",
        not_for_demo(recovery.generate_recovery_codes),
        name="mfa_generate_recovery_codes",
    ),
    path(
        "2fa/recovery-codes/download/",
        not_for_demo(recovery.download_recovery_codes),
        name="mfa_download_recovery_codes",
    ),
    path("oidc/cancelled/", social.login_cancelled, name="socialaccount_login_cancelled"),
    path("oidc/<provider_id>/login/", views.provider_sign_in, name="openid_connect_login"),
    path(
        "oidc/<provider_id>/login/callback/",
        views.provider_callback,
        name="openid_connect_callback",
    ),
]
