from urllib.parse import quote

from tests.site.routes.callers import DRAFTERS, HOSTILE, action, form, under

SYSTEM = under(
    "/s/county/",
    form("imports/", DRAFTERS),
    form("imports/{import}/", "F"),
    ("imports/{import}/rows/", "F"),
    form("imports/{import}/row/?at=2", "F"),
    form("imports/{import}/value/?of=" + quote(HOSTILE), "F"),
    ("imports/{import}/answers/", "F"),
    ("imports/{import}/file/", "F"),
    action("imports/{import}/discard/", "F"),
)
