from tests.site.routes.callers import DRAFTERS, action, form, under

SYSTEM = under(
    "/s/county/",
    form("imports/", DRAFTERS),
    form("imports/{import}/", "F"),
    ("imports/{import}/rows/", "F"),
    form("imports/{import}/row/?at=2", "F"),
    ("imports/{import}/file/", "F"),
    action("imports/{import}/discard/", "F"),
)
