"""The manual's ``python`` and ``sh`` blocks are run as written, on small synthetic files."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from dashboard import command
from hescore import cli
from hescore.io.signals.sample_file import pjm_monthly_csv
from tests.renderers import short_signal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = {"hes": cli.main, "hes-dashboard": command.main}


def examples(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))
    Path("signal.csv").write_text(pjm_monthly_csv(short_signal("paper", step_s=10)))
    Path("pv.csv").write_text("0\n" * 6 + "1\n" * 12 + "0\n" * 6)
    hours = pd.date_range("2021-01-01 05:00", periods=48, freq="h")
    pd.DataFrame({"datetime_beginning_utc": hours, "rmccp": 20, "rmpcp": 1}).to_csv(
        "prices.csv", index=False
    )
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
            continue
        for program, *arguments in map(shlex.split, code.splitlines()):
            assert PROGRAMS[program](arguments) == 0, arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for link, anchor in re.findall(
        r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        assert (page.parent / link).is_file(), link
        if anchor:
            assert (
                f"# {anchor.replace('-', ' ')}\n"
                in (page.parent / link).read_text(encoding="utf-8").lower()
            )
