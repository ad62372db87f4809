from django.urls import path

from plans.views.setup import code_lists, list_files, lists, notices, people, system

urlpatterns = [
    path("notices/", notices.notices, name="notices"),
    path("notices/<int:number>/", notices.open_notice, name="open_notice"),
    path("settings/", system.system_settings, name="setup"),
    *(
        route
        for listing in lists.LISTINGS
        for route in (
            path(f"settings/{listing.slug}/", lists.show, {"listing": listing}, listing.route),
            path(
                f"settings/{listing.slug}/<int:number>/",
                lists.edit,
                {"listing": listing},
                listing.edit_route,
            ),
        )
    ),
    path("settings/agencies/export/", list_files.export_list, name="export_agencies"),
    path("settings/agencies/import/", list_files.import_list, name="import_agencies"),
    path("settings/codes/", code_lists.current, name="code_lists"),
    path("settings/codes/<int:edition>/", code_lists.overview, name="code_list"),
    path("settings/codes/<int:edition>/export/", list_files.export_list, name="export_code_list"),
    path("settings/codes/<int:edition>/import/", list_files.import_list, name="import_code_list"),
    path("settings/codes/<int:edition>/<int:number>/", code_lists.protocol, name="code_protocol"),
    path("settings/codes/<int:edition>/entry/<str:name>/", code_lists.edit, name="code_entry"),
    path("settings/people/", people.people, name="people"),
    path("settings/people/<int:number>/", people.person, name="person"),
    path("settings/invitations/<int:number>/", people.change_invitation, name="change_invitation"),
]
