from plans.actions import systems
from tests.site.routes.callers import MEMBERS, STAFF, action, form, under

SYSTEM = under(
    "/s/county/",
    form("notices/", MEMBERS),
    action("notices/{notice}/", "F"),
    *(
        form(f"settings/{path}", STAFF)
        for path in (
            *("", "agencies/", "zones/", "priorities/", "care/", "extras/", "referrals/"),
            *("conditions/", "people/", "people/{member}/", "agencies/import/"),
            *("agencies/{agency}/", "zones/{zone}/", "priorities/{priority}/", "care/{care}/"),
            *("extras/{extra}/", "referrals/{referral}/", "conditions/{condition}/"),
            *("codes/{edition}/", "codes/{edition}/import/", "codes/{edition}/17/"),
            *("units/", "units/{unit_type}/"),
            "codes/{edition}/entry/17A02/",
        )
    ),
    ("settings/codes/", STAFF),
    ("settings/agencies/export/", STAFF),
    ("settings/codes/{edition}/export/", STAFF),
    action("settings/invitations/{invitation}/", STAFF),
)


def furnish(county, values):
    term = systems.save_term(by=county.staff, kind="unit", name="<xss>Medic", responder="ambulance")
    return {"unit_type": term.pk}
