from django.urls import path

from plans.views.cad import deliveries, downloads, profiles, reconcile, tokens

urlpatterns = [
    path("cad/", deliveries.overview, name="cad"),
    path("cad/deliveries/<int:key>/confirm/", deliveries.confirm, name="confirm_loaded"),
    path(
        "cad/deliveries/<int:key>/take-back/", deliveries.take_back, name="confirmation_take_back"
    ),
    path("cad/recipients/<path:code>/", deliveries.edit_scope, name="dispatch_scope"),
    path("cad/plans/<int:number>/layout/", downloads.layout_page, name="plan_layout"),
    path("cad/plans/<int:number>/download/", downloads.download_plan, name="plan_download"),
    path("cad/changes/<int:old>/<int:new>/", downloads.download_changes, name="change_list"),
    path("cad/drafts/<int:number>/download/", downloads.download_draft, name="draft_download"),
    path("cad/reconcile/", reconcile.upload, name="reconcile"),
    path("cad/reconcile/<int:key>/", reconcile.result, name="reconciliation"),
    path("cad/profiles/", profiles.profile_list, name="profiles"),
    path("cad/new-profile/", profiles.edit_profile, name="profile_new"),
    path("cad/profile-from-sample/", profiles.from_sample, name="profile_from_sample"),
    path("cad/profiles/<slug:name>/", profiles.edit_profile, name="profile"),
    path("cad/profiles/<slug:name>/retire/", profiles.retire, name="profile_retire"),
    path("cad/tokens/", tokens.token_list, name="tokens"),
    path("cad/tokens/<int:key>/revoke/", tokens.revoke, name="token_revoke"),
]
