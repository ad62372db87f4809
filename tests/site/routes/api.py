from tests.site.routes.callers import API, CALLERS, action, under

API_ROUTES = [
    *under(
        "/api/v1/systems/county/",
        ("lookup?code=17A02", API),
        ("lookups?code=17A02", API, API, '{"codes": ["17A02"]}'),
        *((path, API) for path in ("plan", "scheduled", "plans", "plans/2", "profiles")),
        *((path, API) for path in ("differences?from=1&to=2", "export", "plans/2/export")),
        ("deliveries", API),
        # The token in this table only reads.
        *(action(f"plans/2/{verb}", "PV") for verb in ("confirm", "unconfirm", "reconcile")),
    ),
    *under(
        "/api/v1/",
        *((path, CALLERS) for path in ("", "docs", "openapi.json")),
        ("schemas/export.schema.json", CALLERS),
        ("nothing",),
    ),
]
