from django.urls import path

from plans.views.orders import page, surges

urlpatterns = [
    path("change/", page.order, name="order"),
    path("change/asked/<int:sequence>/", page.asked, name="order_asked"),
    path("surges/<int:number>/start/", surges.start, name="surge_start"),
    path("surges/<int:number>/end/", surges.end, name="surge_end"),
    path("surges/<int:number>/retire/", surges.retire, name="surge_retire"),
]
