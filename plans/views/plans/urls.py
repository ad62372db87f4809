from django.urls import path

from plans.views.plans import compare, publish, temporary, timeline, withdraw

urlpatterns = [
    path("plans/", timeline.plans, name="plans"),
    path("plans/<int:number>/", timeline.plan, name="plan"),
    path("plans/<int:number>/withdraw/", withdraw.confirm, name="plan_withdraw"),
    path("plans/<int:number>/withdraw/preview/", withdraw.preview, name="plan_withdraw_preview"),
    path("plans/<int:number>/amend/", temporary.amend, name="plan_amend"),
    path("plans/<int:number>/amend/draft/", temporary.draft, name="plan_amend_draft"),
    path("plans/<int:number>/end/", temporary.end, name="plan_end"),
    path("plans/<int:number>/review/", timeline.review, name="plan_review"),
    path("plans/<int:number>/restore/", timeline.restore, name="plan_restore"),
    path("plans/undo/<int:number>/", timeline.undo, name="undo_published"),
    path("publish/", publish.choose, name="publish"),
    path("publish/preview/", publish.preview, name="publish_preview"),
    path("publish/confirm/", publish.confirm, name="publish_confirm"),
    path("compare/", compare.compare, name="compare"),
    path("compare/systems/", compare.compare_systems, name="compare_systems"),
]
