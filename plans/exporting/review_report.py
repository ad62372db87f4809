"""The signed report of a periodic review, on paper."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from reportlab.platypus import Flowable

from plans.domain.times import show_date, show_instant
from plans.exporting import paper
from plans.exporting.appendix import BAND
from plans.models.reviews import ReviewReport


def review_report_pdf(report: ReviewReport) -> bytes:
    signed = report.read()
    title = f"Periodic review of plan {signed['plan']}"
    return paper.build_pdf(
        lambda: _story(title, signed, report.digest),
        title=title,
        author=signed["system"],
        made_at=datetime.fromisoformat(signed["signed_at"]),
        margins=paper.Margins(signed["system"], str(report)),
    )


def _story(title: str, signed: dict[str, Any], digest: str) -> Iterator[Flowable]:
    when = show_instant(datetime.fromisoformat(signed["signed_at"]), ZoneInfo(signed["time_zone"]))
    facts = {
        "Signed by": f"{signed['signed_by']}, {when}",
        "Next review by": show_date(date.fromisoformat(signed["next_review"])),
        "Summary": signed["note"],
        "SHA-256 of this report": digest,
    }
    yield paper.paragraph(title, paper.TITLE)
    rows = [[paper.Cell(name, True, ground=BAND), paper.Cell(text)] for name, text in facts.items()]
    yield paper.grid(rows, [1, 3.5], repeat=0, size=9)
    for section in signed["sections"]:
        yield from paper.heading(section["title"])
        items = [
            [paper.Cell(item["title"], True), paper.Cell(item["detail"]), item["outcome"]]
            for item in section["items"]
        ]
        if items:
            header = paper.header_row(["Item", "What was found", "Decision"])
            yield paper.grid([header, *items], [3, 5, 3], size=8.5)
        else:
            yield paper.paragraph(section["if_none"])
