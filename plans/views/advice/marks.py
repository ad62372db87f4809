"""What the table shows beside a code: its open findings and its calls."""

from collections import defaultdict

from agencies.models import System
from plans.domain.checks import Finding
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.models.calls import call_history
from plans.queries.check_report import report_on
from plans.queries.draft_content import base_plan


def findings_by_code(system: System, content: Content) -> dict[Code, list[Finding]]:
    """Return the open findings of each code, and of the determinant for an unsplit suffix."""
    found: dict[Code, list[Finding]] = defaultdict(list)
    for finding in report_on(system, content).open:
        for code in finding.codes:
            found[code if code.determinant in content.split else code.determinant].append(finding)
    return dict(found)


def volumes_by_code(system: System, zone: str = "") -> dict[Code, float]:
    """Return calls a year under each code as it was dispatched, in one zone or in all."""
    history = call_history(system)
    if history is None:
        return {}
    zones = {zone}
    if zone and (plan := base_plan(system, urgent=True)) and plan.content.default_zone == zone:
        zones.add("")
    found: dict[Code, float] = defaultdict(float)
    for (code, where), tally in history.volumes.items():
        if code and (not zone or where in zones):
            found[code] += tally.calls * history.per_year
    return dict(found)


def calls_are_synthetic(system: System) -> bool:
    return system.call_uploads.filter(synthetic=True).exists()
