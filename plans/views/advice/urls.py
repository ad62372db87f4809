from django.urls import path

from plans.views.advice import actual, calls, checks, evidence, figures, progress, uploads

urlpatterns = [
    path("checks/", checks.checks, name="checks"),
    path("checks/accept/", checks.accept, name="accept_findings"),
    path("checks/remove-district/", checks.draft_removal, name="draft_district_removal"),
    path("checks/all/<slug:name>/", checks.one_check, name="one_check"),
    path("calls/", calls.dashboard, name="calls"),
    path("calls/files/", uploads.files, name="call_files"),
    path("calls/files/progress/", progress.counting_progress, name="counting_progress"),
    path("calls/files/<int:key>/remove/", uploads.remove, name="remove_calls"),
    path("calls/evidence/", evidence.evidence, name="evidence"),
    path("calls/evidence/draft/", evidence.draft, name="draft_cold"),
    path("calls/evidence/upgrade/", evidence.upgrade, name="draft_upgrade"),
    path("calls/evidence/never-lower/", evidence.never_lower, name="never_lower"),
    path("calls/interventions/", evidence.interventions, name="interventions"),
    path("calls/actual/", actual.planned_and_actual, name="planned_and_actual"),
    path("calls/changes/<int:number>/", actual.follow_up, name="follow_up"),
    path("calls/figures/<slug:name>.csv", figures.download, name="call_figures"),
    path("calls/thresholds/", evidence.thresholds, name="thresholds"),
]
