"""The source and the help can be found one's way in: unique names, and whole docstrings."""

import ast
import inspect
import re
from collections import Counter
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

import hescore
from hescore.cli.commands import COMMANDS

ROOT = Path(__file__).parents[1]
PUBLIC = {name: getattr(hescore, name) for name in hescore.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if not inspect.isclass(each)}


def result_classes():
    hints = [get_type_hints(function)["return"] for function in FUNCTIONS.values()]
    returned = [each for hint in hints for each in (hint, *get_args(hint))]
    return {c.__name__: c for c in returned if inspect.isclass(c) and is_dataclass(c)}


CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)} | result_classes()


def documented(thing, *sections):
    """The names that some sections of a NumPy-style docstring give a type for."""
    parts = re.split(r"^([A-Z][\w ]+)\n-{3,}$", inspect.getdoc(thing), flags=re.M)
    text = "".join(
        body for title, body in zip(parts[1::2], parts[2::2], strict=True) if title in sections
    )
    entries = re.findall(r"^(\*\*\w+$|[\w, ]+(?= :))", text, re.M)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def test_no_two_classes_share_a_name():
    sources = (
        path for package in ("hescore", "dashboard") for path in (ROOT / package).rglob("*.py")
    )
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len(counts) > 100
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_parameters_and_its_result(name):
    function = FUNCTIONS[name]
    parameters = set(inspect.signature(function).parameters)
    if "settings" in parameters:
        parameters |= {"market", "basepoint", "gen_profile"}
    assert parameters - documented(function, "Parameters", "Other Parameters") == set()
    assert "\nReturns\n-------\n" in inspect.getdoc(function)


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_documents_what_it_holds(name):
    cls = CLASSES[name]
    described = documented(cls, "Parameters", "Attributes")
    assert described
    if is_dataclass(cls):
        assert {f.name for f in fields(cls) if f.repr and f.name[0] != "_"} - described == set()


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_help_is_short_and_still_names_every_option(hes, capsys, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "100")
    with pytest.raises(SystemExit, match="0"):
        hes(command.name, "--help")
    text = capsys.readouterr().out
    named = list(dict.fromkeys(re.findall(r"(?:^ {2}|(?<=\w) )--([\w-]+)(?=[ ,]|$)", text, re.M)))
    assert {each.key for group in command.groups.values() for each in group} <= set(named)
    assert len(command.main) <= 10
    assert len(text.splitlines()) <= 60


def test_revenue_describes_ten_options_first_and_the_rest_on_request(hes, capsys):
    described = {}
    for flag in ("--help", "--help-all"):
        with pytest.raises(SystemExit, match="0"):
            hes("revenue", flag)
        described[flag] = " ".join(capsys.readouterr().out.split("main options:")[1].split())
    assert described["--help"].startswith("--bid MW ")
    assert "--cycle-life cycles" not in described["--help"]
    assert "--cycle-life cycles" in described["--help-all"]
