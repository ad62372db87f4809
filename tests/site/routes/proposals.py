from tests.site.routes.callers import DRAFTERS, MEMBERS, READERS, STAFF, form, under

SYSTEM = under(
    "/s/county/",
    ("proposals/", READERS),
    ("proposals/{proposal}/", READERS),
    ("proposals/2/", READERS),
    ("proposals/{draft}/", "F"),
    ("proposals/{proposal}/letters/{letter}/", READERS),
    ("proposals/{proposal}/brief.pdf", READERS),
    ("proposals/{draft}/brief.pdf", "F"),
    ("proposals/{proposal}/schedule/", "D"),
    ("plans/2/cover-note.pdf", MEMBERS),
    ("plans/2/bulletin.pdf", MEMBERS),
    form("proposals/{proposal}/comply/", DRAFTERS),
    ("proposals/{proposal}/sign/", "D"),
    # A step's GET only leads to the proposal's page.
    *(
        (f"proposals/{{proposal}}/{step}/", DRAFTERS, "F")
        for step in ("describe", "undo", "update", "withdraw", "detach")
    ),
    form("proposals/{proposal}/comment/", READERS),
    form("proposals/{draft}/comment/", "F"),
    form("proposals/{proposal}/period/", STAFF),
    form("proposals/{proposal}/recommend/", "DSR"),
    *(
        form(f"proposals/{{proposal}}/{step}/", "D")
        for step in ("strike", "unstrike", "approve", "acknowledge", "return", "reject")
    ),
)
