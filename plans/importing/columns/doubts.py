"""Questions about columns: one that could bear on the response is never just passed over."""

from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
from plans.domain.text import join_truncated
from plans.importing.columns import headings
from plans.importing.columns.contents import Contents
from plans.importing.columns.roles import CODE_ROLES, ROLES, Layout
from plans.importing.context import Context
from plans.importing.result import Column, Question
from plans.importing.text import fold

# With more different values than this, a column is wording and not a choice among responses.
_FEW = 60


def ask_role(context: Context, column: Column, new: str = "", suggested: str = "") -> None:
    """Ask whose responses a column holds. `new` are the agencies that its heading may name."""
    options = {AMBULANCE: "The ambulance", FIRST_RESPONSE: "First response"}
    options |= {role: ROLES[role] for role in ("packed", "units", "mode", "cad_plan", "note")}
    options |= {code: code for code in context.known.agencies}
    if new and not headings.is_about_sending(new):
        options[new] = f"Fire agencies, added where new: {new}"
    if context.district:
        options = {context.district: context.district}
    options["ignore"] = ROLES["ignore"]
    asked = f"Whose responses are in {column.name} ({join_truncated(list(column.samples))})?"
    if suggested not in options:
        suggested = ""
    _leave(context, Question("columns", column.key, asked, options, suggested))


def _leave(context: Context, question: Question) -> None:
    if not any(each[:2] == question[:2] for each in context.reading.questions):
        context.reading.questions.append(question)


def ask_about_unread(layout: Layout, contents: Contents) -> None:
    """Ask about each column that is not read and could say what is sent, or who goes."""
    context = layout.context
    coding = {fold(c.heading): c.role for c in layout.columns if c.role in CODE_ROLES and c.heading}
    unread = [column for column in layout.unclaimed() if column.samples]
    if seconds := [column for column in unread if fold(column.heading) in coding]:
        for column in (c for c in seconds if fold(c.heading) == fold(seconds[0].heading)):
            _ask_about_second_table(context, column, coding[fold(column.heading)])
        return
    if context.district or layout.is_flat or context.others_aside:
        return
    for column in unread:
        _ask_if_it_matters(layout, contents, column)


def _ask_if_it_matters(layout: Layout, contents: Contents, column: Column) -> None:
    """Ask where the heading or cells speak of responses, and in the browser of any choice."""
    context, cells = layout.context, layout.cells[column.index]
    is_marked = contents.is_yes_or_no(column)
    if headings.names_units(column.heading) or contents.names_vehicles(column):
        ask_role(context, column, suggested="units")
    elif headings.speaks_of_responses(column.heading):
        ask_role(context, column, column.heading if is_marked else "")
    elif contents.mentions_responses(column):
        ask_role(context, column, suggested="note")
    elif headings.is_clerical(column.heading):
        return
    elif is_marked and (contents.is_checked(column) or not context.assume):
        ask_role(context, column, column.heading)
    elif len(cells) <= min(_FEW, cells.total() / 2) and not context.assume:
        ask_role(context, column, suggested="ignore")


def _ask_about_second_table(context: Context, column: Column, role: str) -> None:
    # Whatever was asked about the columns beside it is premature.
    context.reading.questions[:] = [
        q for q in context.reading.questions if q.field != "columns" or role in q.options
    ]
    options = {role: "A second table starts here, beside the first", "ignore": ROLES["ignore"]}
    asked = f"{column.name} heads column {column.letter} too. Do two tables stand side by side?"
    _leave(context, Question("columns", column.key, asked, options, role, asked))
