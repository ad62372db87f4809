from django.urls import path

from plans.views.table import editor, edits, pages, settings

urlpatterns = [
    path("table/", pages.table, name="table"),
    path("table/cell/", editor.cell, name="table_cell"),
    path("table/edit/", edits.edit, name="table_edit"),
    path("table/undo/", edits.undo, name="table_undo"),
    path("table/urgent/", edits.start_urgent, name="table_urgent"),
    path("table/amend/<int:number>/", edits.start_amendment, name="table_amend"),
    path("table/settings/", settings.plan_settings, name="plan_settings"),
    path("search/", pages.search, name="search"),
]
