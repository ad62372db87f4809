from django.urls import path

from plans.views.proposals import page, papers, queue, signing, steps

urlpatterns = [
    path("proposals/", queue.queue, name="proposals"),
    path("proposals/<int:number>/", page.proposal, name="proposal"),
    path("proposals/<int:number>/letters/<int:letter>/", page.letter, name="proposal_letter"),
    path("proposals/<int:number>/describe/", steps.describe, name="proposal_describe"),
    path("proposals/<int:number>/undo/", steps.undo, name="proposal_undo"),
    path("proposals/<int:number>/update/", steps.update, name="proposal_update"),
    path("proposals/<int:number>/withdraw/", steps.withdraw, name="proposal_withdraw"),
    path("proposals/<int:number>/comment/", steps.comment, name="proposal_comment"),
    path("proposals/<int:number>/period/", steps.comment_period, name="proposal_period"),
    path("proposals/<int:number>/recommend/", steps.recommend, name="proposal_recommend"),
    path("proposals/<int:number>/strike/", steps.strike, name="proposal_strike"),
    path("proposals/<int:number>/unstrike/", steps.unstrike, name="proposal_unstrike"),
    path("proposals/<int:number>/approve/", steps.approve, name="proposal_approve"),
    path("proposals/<int:number>/acknowledge/", steps.acknowledge, name="proposal_acknowledge"),
    path("proposals/<int:number>/return/", steps.send_back, name="proposal_return"),
    path("proposals/<int:number>/reject/", steps.reject, name="proposal_reject"),
    path("proposals/<int:number>/detach/", steps.detach, name="proposal_detach"),
    path("proposals/<int:number>/comply/", signing.comply, name="proposal_comply"),
    path("proposals/<int:number>/sign/", signing.sign, name="proposal_sign"),
    path("proposals/<int:number>/schedule/", signing.schedule, name="proposal_schedule"),
    path("proposals/<int:number>/brief.pdf", papers.brief, name="proposal_brief"),
    path("plans/<int:number>/cover-note.pdf", papers.cover_note, name="plan_cover_note"),
    path("plans/<int:number>/bulletin.pdf", papers.bulletin, name="plan_bulletin"),
]
