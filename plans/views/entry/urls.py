from django.urls import path

from plans.views.entry import invitations, public, systems

urlpatterns = [
    path("", systems.start, name="start"),
    path("new/", systems.found, name="found_system"),
    path("invitations/<str:token>/", invitations.accept, name="invitation"),
    path("public/<slug:system>/", public.public_plan, name="public_plan"),
]
