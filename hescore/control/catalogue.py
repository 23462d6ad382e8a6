"""The controllers that a setting may name, and the user's own. Importing this loads no compiler."""

import runpy
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from hescore.control import rivals
from hescore.control.faults import line_of
from hescore.control.rules import DispatchRule
from hescore.errors import InputError, Problem
from hescore.support.frozen_code import fingerprint, frozen
from hescore.support.name_matching import joined

BAND_KEEPERS = {"priority": "Priority (the paper)", "balancing": "Balancing"}
RIVALS = {rule.name: rule for rule in (rivals.filter_split, rivals.rating_split)}
BUILT_IN = BAND_KEEPERS | {"filter-split": "Low-pass filter split", "rating-split": "Rating split"}

# Every name that a setting may hold, with its label. `rules_from` adds to both.
CHOICES = dict(BUILT_IN)
_loaded: dict[str, "OwnController"] = {}


class OwnController(str):
    """The name of a user's dispatch rule or `Controller` subclass, which also carries its code.

    Files and links hold only the name. Cache keys hold the repr, and so the ``fingerprint`` too.
    A pickle holds the code itself, so a Dask worker needs none of the user's files for a rule.
    """

    definition: DispatchRule | type[Any]
    fingerprint: str

    def __new__(cls, name: str, definition: DispatchRule | type[Any], fingerprint: str) -> Self:
        own = super().__new__(cls, name)
        own.definition, own.fingerprint = definition, fingerprint
        return own

    @classmethod
    def of_rule(cls, rule: DispatchRule) -> Self:
        """Freeze a rule as it stands now."""
        function = frozen(rule.function)
        code = DispatchRule(function, rule.name, rule.memory)
        return cls(rule.name, code, f"{fingerprint(function)}-{rule.memory}")

    @property
    def file(self) -> str:
        """The file that holds the rule, or the class's `step`."""
        code = self.definition
        return (code.function if isinstance(code, DispatchRule) else code.step).__code__.co_filename

    def __repr__(self) -> str:
        return f"<controller {self!s} {self.fingerprint}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.definition, self.fingerprint)


def controller_of(given: object) -> str:
    """Return the setting for a controller's name, a dispatch rule or a `Controller` subclass.

    Text only ever picks from the known names. It never loads code.
    """
    if isinstance(given, OwnController):
        return given
    if isinstance(given, DispatchRule):
        return given.name if given in RIVALS.values() else _own_rule(given)
    if isinstance(given, type):
        return _own_class(given)
    if callable(given) or hasattr(given, "step"):
        raise InputError(
            "A controller must be a name, a function with @hescore.dispatch_rule above it, or a "
            f"subclass of hescore.Controller itself and not an instance. This is a "
            f"{type(given).__name__}."
        )
    name = str(given).strip().lower()
    if name not in CHOICES:
        words = (
            f"Controller must be {joined(list(CHOICES), 'or')}, not “{str(given)[:40]}”. If that "
            "is a dispatch rule of your own, it is not loaded: start hes or hes-dashboard with "
            "--rules FILE.py, or in Python pass the rule itself."
        )
        fixes, action = [{"controller": None}], "Use the market's controller"
        raise InputError(Problem(words, "controller", fixes=fixes, action=action))
    return _loaded.get(name, name)


@contextmanager
def rules_from(files: Iterable[Path]) -> Iterator[None]:
    """Run some Python files, and add their dispatch rules to the `CHOICES` while a program runs."""
    before = set(_loaded)
    try:
        for path in dict.fromkeys(files):
            _load(path)
        yield
    finally:
        for name in _loaded.keys() - before:
            del _loaded[name], CHOICES[name]


def _load(path: Path) -> None:
    path.open("rb").close()  # a file that cannot be read gets the usual message
    sys.path.insert(0, folder := str(path.resolve().parent))  # as when Python runs the file
    try:
        defined = runpy.run_path(str(path), run_name="hescore_rules")
    except (Exception, SystemExit) as error:  # the user's code can fail in any way
        line, what = line_of(error, str(path)), getattr(error, "msg", error)
        place = f"Line {line} of {path.name}" if line else path.name
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{place} fails, so its rules are not loaded. {kind}{what}") from None
    finally:
        sys.path.remove(folder)
    rules = dict.fromkeys(rule for rule in defined.values() if isinstance(rule, DispatchRule))
    if not (own := [_own_rule(rule) for rule in rules if rule not in RIVALS.values()]):
        raise InputError(
            f'{path.name} defines no dispatch rule. Write @hescore.dispatch_rule("a-name") above '
            "a function of (now, memory). A Controller subclass can be used only from Python."
        )
    for rule in own:
        if rule in CHOICES:
            raise InputError(f"Two dispatch rules are named “{rule}”. Rename one in {path.name}.")
        _loaded[str(rule)], CHOICES[str(rule)] = rule, f"{rule} (your rule)"


def _own_rule(rule: DispatchRule) -> OwnController:
    if rule.name in BUILT_IN:
        raise InputError(f"hescore has a controller named “{rule.name}”. Rename your rule.")
    return OwnController.of_rule(rule)


def _own_class(kind: type) -> str:
    from hescore.control.controllers import CONTROLLERS, Controller  # this loads Numba

    if not issubclass(kind, Controller):
        raise InputError(f"The class {kind.__name__} must be a subclass of hescore.Controller.")
    if kind.step is Controller.step and kind.soc_band is Controller.soc_band:
        raise InputError(f"The controller {kind.__name__} must define step or soc_band.")
    names = {built_in: name for name, built_in in CONTROLLERS.items()}
    # Nothing tells what a class depends on, so each use of one has results of its own in a cache.
    return names.get(kind) or OwnController(kind.__name__, kind, uuid.uuid4().hex)
