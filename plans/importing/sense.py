"""Whether what was read makes sense as a plan."""

from statistics import fmean

from plans.domain.checks import Finding, check_content, gather
from plans.domain.codes import LEVELS
from plans.domain.content import Content
from plans.domain.responses import AMBULANCE, MODE_RANK, Response
from plans.importing.columns import headings
from plans.importing.columns.doubts import ask_role
from plans.importing.context import Context
from plans.importing.result import WARNING, Column, Place

# What a misread table looks like. The other checks are for the proposal's review.
_TELLING = ("high-acuity-reduced", "nobody-sent", "low-acuity-hot", "hot-without-first-response")
_SHORT = 40


def check_sense(context: Context) -> None:
    """Ask if a guess may have turned the plan upside down, and warn if the table itself has."""
    reading = context.reading
    oddity = _oddity(context)
    if not oddity or context.district:
        return
    unread = [column for column in reading.columns if _could_matter(column)]
    if context.others_aside:
        unread = []
    assumed = [q for q in context.asker.assumed if q.field in ("words", "modes")]
    for column in unread:
        ask_role(context, column)
    reading.questions += [question._replace(suggested="") for question in assumed]
    why = f"As read, {oddity}."
    reading.questions[:] = [q._replace(text=f"{why} {q.text}", why=why) for q in reading.questions]
    has_ambulance = any(cell.responder == AMBULANCE for cell in reading.statements)
    if has_ambulance and not reading.questions:
        reading.report(WARNING, Place(), f"As the table has it, {oddity}.")


def _could_matter(column: Column) -> bool:
    is_unread = column.role == "ignore" and not column.answered and bool(column.samples)
    is_short = all(len(sample) <= _SHORT for sample in column.samples)
    return is_unread and is_short and not headings.is_clerical(column.heading)


def _oddity(context: Context) -> str:
    """Return what is upside down about the ambulance's responses, or ""."""
    ranks: dict[str, list[int]] = {}
    for cell, said in context.reading.statements.items():
        if cell.responder == AMBULANCE and isinstance(said.value, Response):
            mode = context.words.mode(said.value.priority)
            ranks.setdefault(cell.target.level, []).append(MODE_RANK[mode])
    if context.reading.statements and not any(map(any, ranks.values())):
        return "no ambulance is sent on any code"
    worst = next((level for level in "ED" if level in ranks), None)
    if worst and "A" in ranks and fmean(ranks[worst]) < fmean(ranks["A"]):
        return f"the ambulance is colder on {LEVELS[worst]} than on ALPHA"
    return ""


def safety_findings(after: Content, before: Content | None = None) -> list[Finding]:
    """Return what the safety checks find in the plan as read, and not in the plan before."""
    known = {hit[:4] for hit in check_content(before)} if before and before.rules else set()
    hits = (hit for hit in check_content(after) if hit.check in _TELLING)
    return gather(hit for hit in hits if hit[:4] not in known)
