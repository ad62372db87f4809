"""Edition upgrades: both code lists side by side, with a decision on each line."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import path

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import upgrades as actions
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.editions.matching import REWORDED, SAME, UNSURE
from plans.domain.editions.upgrade import KINDS, Question, Worksheet
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE
from plans.models.upgrades import Upgrade
from plans.queries.draft_content import base_content, base_plan
from plans.queries.upgrade_worksheet import worksheet_of
from plans.views.access import reported, status_of, system_view

# Each line sends two fields, and Django takes 1,000 in a request.
PAGE_SIZE = 150
TABS = {
    "changed": "All changes",
    "undecided": "To decide",
    **{kind: kind.capitalize() for kind in KINDS},
    "all": "Every code",
}


class Sent(NamedTuple):
    """What one side's code gets, in brief."""

    ambulance: Answer
    first_response: Answer
    deviating: list[str]
    varies: str


class UpgradeLine(NamedTuple):
    question: Question
    before: Sent | None
    after: Sent | None
    # What the list shows: the answer, or what the person picked in a save that was refused.
    picked: str
    # The other new codes that take this old code's rules.
    copied_to: list[str]


@system_view(Permission.MANAGE, "GET", "HEAD", "POST")
def upgrades(request: HttpRequest, member: Membership) -> HttpResponse:
    """List the system's upgrades, or start one."""
    system = member.system
    if request.method == "POST":
        with reported(request):
            return redirect(
                actions.start_upgrade(by=member, edition=request.POST.get("edition", ""))
            )
        return redirect(request.path)
    current = base_content(system).code_list.name
    context = {
        "current": current,
        "has_plan": base_plan(system) is not None,
        "editions": system.editions.exclude(name=current).order_by("-pk"),
        "upgrades": Upgrade.objects.visible_to(member),
    }
    return render(request, "upgrades/list.html", context)


@system_view(Permission.READ_PROPOSALS, "GET", "HEAD", "POST")
def upgrade(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Show one upgrade's worksheet, or save its decisions."""
    found = get_object_or_404(Upgrade.objects.visible_to(member), number=number)
    status = 200
    picked: dict[str, str] = {}
    if request.method == "POST":
        picked, shown = (_fields(request, prefix) for prefix in ("choice-", "seen-"))
        picked = {key: choice for key, choice in picked.items() if choice != shown.get(key)}
        try:
            return _save(request, member, found, picked, shown)
        except NotAllowed:
            raise
        except RuncardError as error:
            messages.error(request, str(error))
            status = status_of(error)
            found.refresh_from_db()
    context = _context(request, worksheet_of(found), picked)
    editable = member.may(Permission.MANAGE) and not (found.is_proposed or found.is_published)
    context |= {"upgrade": found, "editable": editable}
    return render(request, "upgrades/upgrade.html", context, status=status)


@system_view(Permission.MANAGE, "POST")
def reopen(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    """Withdraw an upgrade's proposal, keeping its decisions."""
    found = get_object_or_404(Upgrade.objects.visible_to(member), number=number)
    with reported(request):
        actions.reopen_upgrade(by=member, upgrade=found)
        messages.success(request, "The proposal is withdrawn. The decisions are kept.")
    return redirect(found)


def _fields(request: HttpRequest, prefix: str) -> dict[str, str]:
    given = request.POST.dict().items()
    return {
        name.removeprefix(prefix): str(value) for name, value in given if name.startswith(prefix)
    }


def _save(
    request: HttpRequest,
    member: Membership,
    found: Upgrade,
    picked: dict[str, str],
    shown: dict[str, str],
) -> HttpResponse:
    """Save what was picked, whichever button was pressed, and then do that button's step."""
    step, choices = request.POST.get("step"), dict(picked)
    if step == "accept":
        for question in worksheet_of(found).undecided:
            if question.key in shown:
                choices.setdefault(question.key, question.suggestion)
    count = actions.decide(by=member, upgrade=found, choices=choices, expected_answers=shown)
    if step == "draft" and not count:
        digest = request.POST.get("digest")
        return redirect(actions.draft_upgrade(by=member, upgrade=found, expected_digest=digest))
    saved = f"{count:,} decision{pluralize(count)} saved." if count else "Nothing was changed."
    if step == "draft":
        saved += " Check the result, then draft it."
    messages.success(request, saved)
    return redirect(request.get_full_path())


def _tabs_of(question: Question) -> list[str]:
    tabs = ["all", question.kind]
    if question.kind not in (SAME, REWORDED) or question.answer != question.suggestion:
        tabs.append("changed")
    if not question.answer:
        tabs.append("undecided")
    return tabs


def _context(request: HttpRequest, sheet: Worksheet, picked: dict[str, str]) -> dict[str, Any]:
    show = request.GET.get("show", "")
    if show not in TABS:
        show = "changed"
    counts = Counter(tab for question in sheet.questions for tab in _tabs_of(question))
    shown = [question for question in sheet.questions if show in _tabs_of(question)]
    page = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    try:
        after, problem = sheet.content, ""
    except RuncardError as error:
        after, problem = None, str(error)
    undecided = [question for question in page if not question.answer]
    return {
        "sheet": sheet,
        "show": show,
        "tabs": [(tab, label, counts[tab]) for tab, label in TABS.items()],
        "page_obj": page,
        "groups": _lines_by_protocol(sheet, after, page, picked),
        "open_here": len(undecided),
        "unsure_here": sum(question.kind == UNSURE for question in undecided),
        "problem": problem,
        "gaps": _gaps(after) if after else [],
    }


def _lines_by_protocol(
    sheet: Worksheet, after: Content | None, questions: Iterable[Question], picked: dict[str, str]
) -> dict[str, list[UpgradeLine]]:
    """Return the questions as lines, under their protocols' headings."""
    takers: dict[str, list[str]] = defaultdict(list)
    for code, source in sheet.sources.items():
        takers[str(source.code)].append(str(code))
    titles = {**sheet.base.code_list.protocols, **sheet.new_list.protocols}
    groups: dict[str, list[UpgradeLine]] = defaultdict(list)
    for question in questions:
        old, new = (question.match.old, question.match.new) if question.match else (None, None)
        line = UpgradeLine(
            question,
            before=_sent(sheet.base, old.code) if old else None,
            after=_sent(after, new.code) if new and after else None,
            picked=picked.get(question.key, question.answer),
            copied_to=[code for code in takers[question.old] if code != question.new],
        )
        number = question.protocol
        heading = f"{number:02} {titles.get(number, '')}" if number else "Local call types"
        groups[heading].append(line)
    return dict(groups)


def _gaps(content: Content) -> list[Code]:
    """Return the determinants in use for which only the fallback sends an ambulance."""
    return [
        bare
        for bare in content.determinants
        if not content.code_list.is_unused(bare)
        if not any(content.resolve(code)[AMBULANCE].covered for code in content.spelled_out(bare))
    ]


def _sent(content: Content, code: Code) -> Sent:
    answers = content.resolve(code)
    codes = content.spelled_out(code) if code in content.split else [code]
    ways = []
    if len(codes) > 1:
        ways.append("suffix")
    if _varies_by_zone(content, code):
        ways.append("zone")
    deviating = _deviating(content, codes)
    return Sent(answers[AMBULANCE], answers[FIRST_RESPONSE], deviating, " and ".join(ways))


def _varies_by_zone(content: Content, code: Code) -> bool:
    by_zone = (content.resolve(code, zone).values() for zone in content.zones)
    return len({tuple(answer.outcome for answer in answers) for answers in by_zone}) > 1


def _deviating(content: Content, codes: list[Code]) -> list[str]:
    """Return the fire agencies that deviate on any of these codes, in any zone."""
    everywhere = [content.resolve(code, zone) for code in codes for zone in content.zones]
    return [
        agency
        for agency in content.agencies
        if any(answers[agency].source == "override" for answers in everywhere)
    ]


urlpatterns = [
    path("upgrades/", upgrades, name="upgrades"),
    path("upgrades/<int:number>/", upgrade, name="upgrade"),
    path("upgrades/<int:number>/reopen/", reopen, name="reopen_upgrade"),
]
