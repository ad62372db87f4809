"""The options of a command that works on one published plan."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from agencies.models import System
from plans.exporting.catalogue import find_plan
from plans.management.base import get_instant
from plans.models import Plan


def add_plan_options(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--at", help="ISO time; without an offset, in the system's time zone")
    which.add_argument("--plan", type=int, help="a plan's number; default: the plan in force")


def chosen_plan(system: System, options: Mapping[str, Any]) -> Plan:
    """Return the plan that --plan or --at names, or else the plan in force."""
    if options["plan"] is None:
        return Plan.objects.in_force(system, get_instant(system, options["at"]))
    return find_plan(system, options["plan"])
