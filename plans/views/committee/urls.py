from django.urls import path

from plans.views.committee import meetings, review

urlpatterns = [
    path("meetings/", meetings.meetings, name="meetings"),
    path("meetings/new/", meetings.call, name="meeting_call"),
    path("meetings/<int:number>/", meetings.meeting_page, name="meeting"),
    path("meetings/<int:number>/agenda/", meetings.agenda, name="meeting_agenda"),
    path("meetings/<int:number>/cancel/", meetings.cancel, name="meeting_cancel"),
    path("meetings/<int:number>/minutes/", meetings.minutes, name="meeting_minutes"),
    path("meetings/<int:number>/packet/", meetings.packet, name="meeting_packet"),
    path("review/", review.agenda, name="periodic_review"),
    path("review/keep/", review.keep, name="review_keep"),
    path("review/draft/", review.draft, name="review_draft"),
    path("review/sign/", review.sign, name="review_sign"),
    path("review/reports/<int:number>/", review.report, name="review_report"),
    path("review/reports/<int:number>/pdf/", review.report_pdf, name="review_report_pdf"),
]
