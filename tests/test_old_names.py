"""Released names keep working, and the project itself uses none of the old ones."""

import ast
import inspect
from importlib import import_module
from pkgutil import resolve_name

import pytest

from plans._forwarding import _accepting
from plans.old_names import OLD_NAMES
from tests.conftest import ROOT


def exists(module):
    path = ROOT / module.replace(".", "/")
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


def test_each_old_name_leads_to_todays():
    for old, new in OLD_NAMES.items():
        module, _, name = old.partition(":")
        if name.endswith(")"):
            function, keyword = name.removesuffix(")").split("(")
            taken = inspect.signature(resolve_name(f"{module}:{function}")).parameters
            assert {keyword, new} <= taken.keys(), old
        elif "." in name:
            assert hasattr(resolve_name(f"{module}:{name.split('.')[0]}"), name.split(".")[1]), old
        elif name:
            assert resolve_name(old) is resolve_name(new), old
        else:
            was, now = import_module(old), import_module(new)
            for each, thing in vars(now).items():
                if getattr(thing, "__module__", None) == new:
                    assert getattr(was, each) is thing, (old, each)


def test_an_old_method_is_bound_to_its_instance(county):
    from plans.queries.upgrade_worksheet import worksheet_of
    from tests.upgrades.editions import NEXT, started

    upgrade = started(county, NEXT)
    assert upgrade.worksheet().digest == worksheet_of(upgrade).digest


def test_an_old_keyword_reaches_the_new_one_and_both_at_once_are_refused():
    function = _accepting(lambda *, expected: expected, "seen", "expected")
    assert function(seen=1) == function(expected=1) == 1
    with pytest.raises(TypeError):
        function(seen=1, expected=2)


def test_the_project_imports_no_old_name():
    gone = {old.replace(":", ".") for old in OLD_NAMES if ":" in old or not exists(old)}
    used = []
    for folder in ("plans", "agencies", "config", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom):
                    names = {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
                    used += [(str(path), name) for name in names & gone]
    assert used == []
