from django.urls import path

from plans.views.advice import calls, checks, evidence, uploads

urlpatterns = [
    path("checks/", checks.checks, name="checks"),
    path("checks/accept/", checks.accept, name="accept_findings"),
    path("checks/all/<slug:name>/", checks.one_check, name="one_check"),
    path("calls/", calls.dashboard, name="calls"),
    path("calls/files/", uploads.files, name="call_files"),
    path("calls/files/<int:key>/remove/", uploads.remove, name="remove_calls"),
    path("calls/evidence/", evidence.evidence, name="evidence"),
    path("calls/evidence/draft/", evidence.draft, name="draft_cold"),
    path("calls/thresholds/", evidence.thresholds, name="thresholds"),
]
