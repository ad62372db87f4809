"""Which of a file's tables are read, and where one table ends beside another."""

from plans.domain.codes import shorten
from plans.domain.text import join_truncated
from plans.importing.cells.legend import learn_legend
from plans.importing.choices import ALL_SHEETS
from plans.importing.columns.header_row import open_table
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.grid import Grid
from plans.importing.result import ERROR, WARNING, Place, Question
from plans.importing.text import fold


def chosen_layouts(grid: Grid, context: Context) -> list[Layout]:
    """Return the tables with the codes, and any that explain suffixes."""
    reading, several = context.reading, len(grid.sheets) > 1
    layouts = [
        Layout(open_table(sheet, sheet.name if several else "", context.answers), context)
        for sheet in grid.sheets
    ]
    chosen = _with_codes(layouts, context)
    if chosen is None:
        return []
    chosen += [layout for layout in layouts if layout.lists_suffixes and layout not in chosen]
    chosen = chosen or layouts[:1]
    others = [layout for layout in layouts if layout not in chosen]
    reading.sheets = [layout.table.name for layout in chosen]
    reading.other_sheets = [layout.table.name for layout in others]
    if others:
        listed = join_truncated([f"“{name}”" for name in reading.other_sheets], 20)
        reading.report(WARNING, Place(), f"These sheets are not read: {listed}.")
    for table in (layout.table for layout in others if not layout.has_codes):
        learn_legend(context, (row.cells for row in (*table.above, *table.header, *table.body)))
    return [part for layout in chosen for part in _side_by_side(layout)]


def _with_codes(layouts: list[Layout], context: Context) -> list[Layout] | None:
    """Return the sheets of codes to read, or None while it is not known which."""
    reading, wanted = context.reading, context.answers.sheet.strip()
    usable = [layout for layout in layouts if layout.has_codes]
    if wanted == ALL_SHEETS or (not wanted and _are_one_plan(usable)):
        chosen, wanted = usable, ALL_SHEETS
    elif wanted:
        chosen = _named(layouts, wanted)
    else:
        chosen = _likeliest(usable)
    if wanted and usable and not chosen:
        listed = join_truncated([f"“{layout.table.name}”" for layout in layouts], 20)
        reading.report(
            ERROR, Place(), f"There is no sheet “{shorten(wanted)}”. There is: {listed}."
        )
        return None
    if len(usable) > 1 and not _is_sheet_settled(usable, chosen, wanted, context):
        return None
    return list(chosen)


def _likeliest(usable: list[Layout]) -> list[Layout]:
    visible = [layout for layout in usable if not layout.table.hidden]
    return [layout for layout in usable if layout.is_flat] or visible or usable


def _is_sheet_settled(
    usable: list[Layout], chosen: list[Layout], wanted: str, context: Context
) -> bool:
    """Put the question of which sheet to read, and tell whether it has an answer."""
    options = {layout.table.name: layout.table.name for layout in usable}
    question = Question(
        "sheet", "", "Which sheet holds the table?", options | {ALL_SHEETS: "All of them"}
    )
    if len(chosen) > 1 and not wanted:
        are_zones = all(context.names.suggests_zone(layout.table.name) for layout in chosen)
        context.reading.questions.append(
            question._replace(suggested=ALL_SHEETS if are_zones else "")
        )
        return False
    picked = ALL_SHEETS if wanted == ALL_SHEETS else chosen[0].table.name
    context.reading.settled.append(question._replace(suggested=picked))
    return True


def _named(layouts: list[Layout], wanted: str) -> list[Layout]:
    by_name = [each for each in layouts if each.table.name.casefold() == wanted.casefold()]
    return by_name[:1] or [each for number, each in enumerate(layouts, 1) if str(number) == wanted]


def _are_one_plan(layouts: list[Layout]) -> bool:
    """Tell whether they are one document's table, broken by captions."""
    headings = {tuple(map(fold, layout.table.headings)) for layout in layouts}
    return len(layouts) > 1 and len(headings) == 1 and all(n.table.caption for n in layouts[1:])


def _side_by_side(layout: Layout) -> list[Layout]:
    """Split a table where the person has said that a second column of codes starts another."""
    table = layout.table
    for role in ("code", "protocol", "level"):
        said = [c for c in layout.columns if c.role == role and c.answered]
        twins = {fold(column.heading) for column in said}
        starts = [
            c.index
            for c in layout.columns
            if c in said or (c.heading and fold(c.heading) in twins and not c.answered)
        ]
        if len(starts) > 1:
            # Each table has as many columns before its codes as the first has.
            lead = starts[0] - next((c for c, text in enumerate(table.headings) if text), starts[0])
            edges = [0, *(start - max(lead, 0) for start in starts[1:]), len(table.headings)]
            spans = map(range, edges, edges[1:])
            return [Layout(table.only(span), layout.context) for span in spans]
    return [layout]
