from django.urls import path

from plans.views.imports import preview, rows, upload, values

urlpatterns = [
    path("imports/", upload.imports, name="imports"),
    path("imports/<int:number>/", preview.preview, name="import"),
    path("imports/<int:number>/rows/", rows.rows, name="import_rows"),
    path("imports/<int:number>/row/", rows.row, name="import_row"),
    path("imports/<int:number>/value/", values.value, name="import_value"),
    path("imports/<int:number>/answers/", upload.saved_answers, name="import_answers"),
    path("imports/<int:number>/file/", upload.original, name="import_file"),
    path("imports/<int:number>/discard/", upload.discard, name="import_discard"),
]
