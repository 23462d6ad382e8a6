"""Named cases to compare. Each is a query string under one URL key, so links and files hold it."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from urllib.parse import parse_qsl, urlencode

from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.simulation.settings import with_fitting_forecast
from hescore.study.scenario import Scenario
from hescore.study.set_aside import TYPED_PRICES, in_market, market_of
from hescore.support.name_matching import listed
from hescore.support.parameters import Declared, as_text, text
from hescore.support.paths import packaged_file

MOST_CASES = 12
LONGEST_NAME = 40
RATINGS = tuple(parameter.key for parameter in Plant.parameters() if parameter.slider)

_DEMAND_KEYS = "load-demand", "load-quota"
_PAPERS_CASES = 7  # they are the first presets
_UNPRINTABLE = {"Cc", "Cs"}  # Unicode's categories of control codes and lone surrogates
_BEFORE_SETTING = re.compile(r"[\s,;&]+(?=[\w-]+=)")
_CASE = "A case to compare, as a query string such as name=Big&gen=8."
_PIN = "A case of an older link, which does not follow the scenario."


@dataclass(frozen=True)
class Case:
    """A name, and the values by which it differs from the scenario that it is compared under.

    A ``fixed`` case is a snapshot: a setting that it leaves out takes its default, whatever the
    scenario holds. Only the signal still follows the scenario.
    """

    name: str
    changes: Mapping[str, object] = field(default_factory=dict)
    fixed: bool = False

    @classmethod
    def parse(cls, query: str) -> "Case":
        """Read a case from a query string.

        >>> Case.parse("name=A+%26+B&gen=8")
        Case(name='A & B', changes={'gen': '8'}, fixed=False)
        """
        changes = dict(parse_qsl(query, keep_blank_values=True))
        name, fixed = changes.pop("name", ""), changes.pop("fixed", "")
        return cls(name, changes, fixed == "true")

    @classmethod
    def typed(cls, words: str) -> "Case":
        """Read a case as a command takes it: a name and a colon, then the settings.

        >>> Case.typed("Case I: no load: load=0, gamma=0.95")
        Case(name='Case I: no load', changes={'load': '0', 'gamma': '0.95'}, fixed=False)
        """
        found = re.fullmatch(r"(?:(.*?):)?\s*([\w-]+=.*)?", words.strip(), re.S)
        if found is None:
            raise InputError(
                f"“{words[:60]}” is not a case. Write a name, a colon and its settings, such as "
                '"Big: gen=8 load=5", or "Base:" for one that changes nothing.'
            )
        pairs = [pair.split("=", 1) for pair in _BEFORE_SETTING.split(found[2] or "") if pair]
        changes = dict(pairs)
        if len(changes) < len(pairs):
            raise InputError(f"The case “{words[:60]}” has a setting twice. Remove one.")
        return cls(found[1] or changes.pop("name", ""), changes)

    @property
    def query(self) -> str:
        """The case as the query string that `parse` reads."""
        marks = {"fixed": "true"} if self.fixed else {}
        changes = {key: as_text(value) for key, value in self.changes.items()}
        return urlencode({"name": self.name, **marks, **changes})

    def keys(
        self, shared: Mapping[str, object], swept: Mapping[str, object] = {}
    ) -> dict[str, object]:
        """Lay this case over the study's ``shared`` keys, and a sweep's values over both.

        A case that names no signal runs on the study's signal if the case's market can follow it.
        Otherwise it runs on the signal that is set aside for that market, or on its default.

        >>> Case("Then", {"gen": 8}, fixed=True).keys({"dataset": "July", "load": 0})
        {'gen': 8, 'dataset': 'July'}
        >>> Case("FCR", {"market": "fcr"}).keys({"dataset": "July", "soc": "reset", "gen": 8})
        {'gen': 8, 'market': 'fcr'}
        """
        known = {parameter.key for parameter in Scenario.parameters()}
        if unknown := [key for key in self.changes if key not in known]:
            raise InputError(
                f"hescore has no setting {listed(unknown)}. A case can change the plant, the "
                "market or the costs, such as gen or gamma. It cannot set the bid."
            )
        # An empty box on the page follows the study, so it takes a word to remove a limit.
        optional = {p.key for p in Scenario.parameters() if p.default is None}
        removed = {k: "" for k, v in self.changes.items() if k in optional and v == "none"}
        keys = laid_over(
            laid_over({} if self.fixed else shared, {**self.changes, **removed}), swept
        )
        can_follow = market_of(keys).quantity == market_of(shared).quantity
        if not keys.get("dataset") and shared.get("dataset") and can_follow:
            keys["dataset"] = shared["dataset"]
        return {key: value for key, value in keys.items() if key in known}


def laid_over(keys: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """Change some keys. Markets are compared as they are run, so each brings its own defaults.

    A market for which no regulation price was typed is compared at the study's, unless either
    market has a default price of its own. A load's demand replaces its quota, and the reverse.
    Another profile of the generator does not keep a synthetic forecast.
    """
    changes = with_fitting_forecast(keys, changes)
    if any(changes.get(key) not in (None, "") for key in _DEMAND_KEYS):
        keys = {key: value for key, value in keys.items() if key not in _DEMAND_KEYS}
    old, new = market_of(keys), market_of({**keys, **changes})
    if old is new:
        return {**keys, **changes}
    supplied = {*old.defaults, *new.defaults}
    lent = {key: keys[key] for key in TYPED_PRICES if key in keys and key not in supplied}
    own = in_market(keys, new).items()
    return {**lent, **{k: v for k, v in own if k not in supplied or k in TYPED_PRICES}, **changes}


def paper_cases() -> list[Case]:
    """Return the paper's symmetric plant, and its three cases for each asset."""
    presets = json.loads(packaged_file("presets.json").read_text(encoding="utf-8"))
    ratings = {key: value for key, value in Plant().to_keys().items() if key in RATINGS}
    return [Case(name, ratings | changes) for name, changes in presets.items()][:_PAPERS_CASES]


def named(cases: Iterable[Case]) -> list[Case]:
    """Give each case a short name of its own, on one line. Refuse too many cases.

    >>> [case.name for case in named([Case("A"), Case(""), Case("A")])]
    ['A', 'Case 2', 'A (3)']
    """
    if len(cases := list(cases)) > MOST_CASES:
        raise InputError(f"These are {len(cases)} cases. Compare at most {MOST_CASES} at a time.")
    found: dict[str, Case] = {}
    for number, case in enumerate(cases, 1):
        plain = "".join(" " if unicodedata.category(c) in _UNPRINTABLE else c for c in case.name)
        name = " ".join(plain.split())[:LONGEST_NAME].strip() or f"Case {number}"
        while name in found:
            name += f" ({number})"
        found[name] = replace(case, name=name)
    return list(found.values())


@dataclass(frozen=True)
class CaseKeys(Declared):
    """The URL keys that hold the cases."""

    pin1: str = text("pin1", "Pin 1", help=_PIN)
    pin2: str = text("pin2", "Pin 2", help=_PIN)
    pin3: str = text("pin3", "Pin 3", help=_PIN)
    pin4: str = text("pin4", "Pin 4", help=_PIN)
    case1: str = text("case1", "Case 1", help=_CASE)
    case2: str = text("case2", "Case 2", help=_CASE)
    case3: str = text("case3", "Case 3", help=_CASE)
    case4: str = text("case4", "Case 4", help=_CASE)
    case5: str = text("case5", "Case 5", help=_CASE)
    case6: str = text("case6", "Case 6", help=_CASE)
    case7: str = text("case7", "Case 7", help=_CASE)
    case8: str = text("case8", "Case 8", help=_CASE)
    case9: str = text("case9", "Case 9", help=_CASE)
    case10: str = text("case10", "Case 10", help=_CASE)
    case11: str = text("case11", "Case 11", help=_CASE)
    case12: str = text("case12", "Case 12", help=_CASE)

    def cases(self) -> list[Case]:
        """Return the cases in order. Pins come first, after a case for the current scenario."""
        held = {key: Case.parse(str(query)) for key, query in self.to_keys().items() if query}
        pins = [replace(held.pop(key), fixed=True) for key in list(held) if key.startswith("pin")]
        current = [Case("Current")] if pins and len(pins) + len(held) < MOST_CASES else []
        return named([*current, *pins, *held.values()])

    @classmethod
    def holding(cls, cases: Iterable[Case]) -> dict[str, str | None]:
        """Return the changes to a URL that leave it with just these cases."""
        cleared = dict.fromkeys(parameter.key for parameter in cls.parameters())
        return cleared | {f"case{number}": case.query for number, case in enumerate(cases, 1)}
