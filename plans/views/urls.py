from django.urls import include, path

_SYSTEM = "s/<slug:system>/"

urlpatterns = [
    path("", include("plans.views.entry.urls")),
    path("help/", include("plans.views.help")),
    path(_SYSTEM, include("plans.views.home")),
    path(_SYSTEM, include("plans.views.table.urls")),
    path(_SYSTEM, include("plans.views.code")),
    path(_SYSTEM, include("plans.views.proposals.urls")),
    path(_SYSTEM, include("plans.views.plans.urls")),
    path(_SYSTEM, include("plans.views.committee.urls")),
    path(_SYSTEM, include("plans.views.districts")),
    path(_SYSTEM, include("plans.views.audit")),
    path(_SYSTEM, include("plans.views.imports.urls")),
    path(_SYSTEM, include("plans.views.upgrades")),
    path(_SYSTEM, include("plans.views.advice.urls")),
    path(_SYSTEM, include("plans.views.cad.urls")),
    path(_SYSTEM, include("plans.views.letterhead")),
    path(_SYSTEM, include("plans.views.setup.urls")),
]
