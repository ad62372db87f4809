from django.urls import path

from plans.views.plans import compare, publish, timeline

urlpatterns = [
    path("plans/", timeline.plans, name="plans"),
    path("plans/<int:number>/", timeline.plan, name="plan"),
    path("plans/<int:number>/withdraw/", timeline.withdraw, name="plan_withdraw"),
    path("plans/<int:number>/review/", timeline.review, name="plan_review"),
    path("plans/<int:number>/restore/", timeline.restore, name="plan_restore"),
    path("publish/", publish.choose, name="publish"),
    path("publish/preview/", publish.preview, name="publish_preview"),
    path("publish/confirm/", publish.confirm, name="publish_confirm"),
    path("compare/", compare.compare, name="compare"),
    path("compare/systems/", compare.compare_systems, name="compare_systems"),
]
