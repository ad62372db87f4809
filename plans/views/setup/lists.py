"""A system's agencies, zones and words: one page to list and add each, and one to change it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.actions import systems
from plans.actions.optimistic_locking import adding
from plans.domain.content import Content
from plans.domain.responses import Response
from plans.models import Priority, Term
from plans.queries.draft_content import base_content, base_plan
from plans.views.access import posted, shown_on, system_view
from plans.views.setup import forms
from plans.views.setup.editing import NEXT_PLAN, Editor
from plans.views.table.presenter import priority_meaning


@dataclass(frozen=True)
class Listing:
    slug: str
    title: str
    # With its article: "an agency".
    one: str
    about: str
    form: type[forms.RecordForm]
    # The system's attribute that holds the rows, and the action that saves one.
    related: str
    save: Callable[..., Any]
    # What every row of this list has, such as a term's kind.
    shared: dict[str, str] = field(default_factory=dict)

    @property
    def route(self) -> str:
        return f"setup_{self.slug}"

    @property
    def edit_route(self) -> str:
        return f"{self.route}_edit"

    @property
    def key(self) -> str:
        return self.form.fixed[0]

    def rows(self, system: System) -> QuerySet[Any]:
        return getattr(system, self.related).filter(**self.shared)


def _terms(kind: str, slug: str, title: str, one: str, about: str) -> Listing:
    form = forms.CareForm if kind == Term.Kind.CARE else forms.TermForm
    return Listing(slug, title, one, about, form, "terms", systems.save_term, {"kind": kind})


LISTINGS = (
    Listing(
        "agencies",
        "Agencies",
        "an agency",
        "Each fire district gets a column in the table. "
        "Dispatch centers and CAD vendors are asked to load each plan.",
        forms.AgencyForm,
        "agencies",
        systems.save_agency,
    ),
    Listing(
        "zones",
        "Zones",
        "a zone",
        "Areas that can have responses of their own, such as urban and rural.",
        forms.ZoneForm,
        "zones",
        systems.save_zone,
    ),
    Listing(
        "priorities",
        "Priorities",
        "a priority",
        "Your words for how a unit travels, such as Code 3 or COLD. "
        "Include one for a unit that is not sent.",
        forms.PriorityForm,
        "priorities",
        systems.save_priority,
    ),
    _terms(
        Term.Kind.CARE,
        "care",
        "Levels of care",
        "a level of care",
        "What a unit must be able to give, such as ALS or BLS.",
    ),
    Listing(
        "units",
        "Unit types",
        "a unit type",
        "Your vehicles and teams, such as Medic, Engine or Crisis team. Optional: once there are "
        "some, a response can say how many of each go.",
        forms.UnitTypeForm,
        "terms",
        systems.save_term,
        {"kind": Term.Kind.UNIT},
    ),
    _terms(Term.Kind.EXTRA, "extras", "Extras", "an extra", "What else is sent, such as an AED."),
    _terms(
        Term.Kind.REFERRAL,
        "referrals",
        "Referrals",
        "a referral",
        "Who else a call is passed to, such as law enforcement or poison control.",
    ),
    _terms(
        Term.Kind.CONDITION,
        "conditions",
        "Conditions",
        "a condition",
        "What CAD judges before it sends a unit, such as an extended ETA.",
    ),
)


def _rows(system: System, listing: Listing, names: Iterable[str]) -> list[tuple[Any, list[Any]]]:
    """Return each row of the list with its cells."""
    rows = list(listing.rows(system))
    content = base_content(system) if listing.related == "priorities" else None
    return [(row, [_cell(row, name, content) for name in names]) for row in rows]


def _cell(row: Any, name: str, content: Content | None) -> Any:
    # A priority's row has what it began with, which a proposal may have changed since.
    if name == "mode" and content and row.name in content.priorities:
        return capfirst(priority_meaning(content.answer_of(Response(row.name))))
    display = getattr(row, f"get_{name}_display", None)
    if display:
        return capfirst(display())
    return getattr(row, name)


@system_view(Permission.MANAGE, "GET", "POST")
def show(request: HttpRequest, member: Membership, listing: Listing) -> HttpResponse:
    system = member.system
    form = listing.form(posted(request), member=member)
    if form.is_valid():
        name = form.cleaned_data[listing.key]
        with shown_on(form):
            with adding(member, listing.rows(system), listing.key, name):
                listing.save(by=member, **listing.shared, **form.cleaned_data)
            messages.success(request, f"Added {name}.")
            return redirect(request.path)
    context = {
        "tab": listing.route,
        "listing": listing,
        "form": form,
        "headings": [str(each.label).removesuffix(" (optional)") for each in form],
        "rows": _rows(system, listing, form.fields),
    }
    if listing.related == "zones":
        context["default_zone"] = base_content(system).default_zone
    return render(request, "setup/list.html", context)


@system_view(Permission.MANAGE, "GET", "POST")
def edit(request: HttpRequest, member: Membership, listing: Listing, number: int) -> HttpResponse:
    row = get_object_or_404(listing.rows(member.system), pk=number)
    name = getattr(row, listing.key)
    # A term keeps a rank that its form does not show.
    kept = {**listing.shared, "rank": row.rank} if isinstance(row, Term) else {}
    plan = base_plan(member.system) if isinstance(row, Priority) else None
    planned = plan is not None and name in plan.content.priorities
    if planned:
        kept = {"mode": row.mode}
    editor = Editor(
        row,
        forms.PlannedPriorityForm if planned else listing.form,
        lambda **values: listing.save(by=member, **(kept | values)),
        reverse(listing.route, args=[member.system.slug]),
        f"Saved {name}. {NEXT_PLAN}",
    )
    context = {"tab": listing.route, "heading": name, "planned": planned}
    return editor.respond(request, member, "setup/edit.html", context)
