"""An import hook that makes each name in `plans.old_names` lead to today's."""

import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from plans.old_names import OLD_NAMES

_MODULES = {old: new for old, new in OLD_NAMES.items() if ":" not in old}
_NAMES: dict[str, dict[str, str]] = defaultdict(dict)
for _old, _new in OLD_NAMES.items():
    _module, _, _name = _old.partition(":")
    if _name:
        _NAMES[_module][_name] = _new


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _MODULES and name not in _NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that an upgrade left behind, with only a __pycache__ in it, has no origin.
        moved_with_package = name.rpartition(".")[0] in _MODULES
        if spec is None or spec.origin is None or (moved_with_package and name in _MODULES):
            return ModuleSpec(name, _Alias()) if name in _MODULES else None
        spec.loader = _WithOldNames(name, spec.origin)
        return spec


class _Alias(Loader):
    """Loads a module that has moved. Both paths give the same object."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MODULES[module.__name__])


class _WithOldNames(SourceFileLoader):
    """Loads a module that is still there, and gives it back the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        moved = {}
        for old, new in _NAMES.get(module.__name__, {}).items():
            if old.endswith(")"):
                function, keyword = old.removesuffix(")").split("(")
                setattr(module, function, _accepting(getattr(module, function), keyword, new))
            elif "." in old:
                owner, attribute = old.split(".")
                setattr(getattr(module, owner), attribute, _OldAttribute(new))
            else:
                moved[old] = new
        vars(module)["__getattr__"] = _finder_of_names(module, moved)


def _finder_of_names(module: ModuleType, moved: Mapping[str, str]) -> Callable[[str], Any]:
    def find(name: str) -> Any:
        if name in moved:
            return resolve_name(moved[name])
        # A released module whose name is now a package's.
        successor = _MODULES.get(module.__name__)
        if successor and not name.startswith("__"):
            is_submodule = PathFinder.find_spec(name, module.__path__)
            if not is_submodule:
                return getattr(import_module(successor), name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    return find


class _OldAttribute:
    def __init__(self, new: str) -> None:
        self._new = new

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            # Found late: Django inspects a model's class before the layers above it can load.
            return lambda *args, **kwargs: resolve_name(self._new)(*args, **kwargs)
        home, _, attribute = self._new.rpartition(".")
        if ":" in home:
            return getattr(instance, attribute)
        return resolve_name(self._new).__get__(instance, owner)


def _accepting(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    """Return the function, with `old` as another name for its argument `new`."""

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        if old in kwargs:
            return function(*args, **{new: kwargs.pop(old)}, **kwargs)
        return function(*args, **kwargs)

    signature = inspect.signature(function)
    also = inspect.Parameter(old, inspect.Parameter.KEYWORD_ONLY, default=None)
    parameters = sorted([*signature.parameters.values(), also], key=lambda each: each.kind)
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    return call
