import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}


def applying(lines, machine):
    wanted = map(Requirement, lines)
    return [each for each in wanted if not each.marker or each.marker.evaluate(machine)]


@pytest.mark.parametrize("machine", [{}, INTEL_MAC])
def test_the_pins_agree_with_pyproject(machine):
    def pins(name):
        return applying((ROOT / name).read_text().splitlines(), machine)

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for name, declared in [
        ("requirements.txt", project["dependencies"]),
        ("requirements-dev.txt", project["optional-dependencies"]["dev"]),
    ]:
        for wanted in applying(declared, machine):
            pinned = [pin for pin in pins(name) if pin.name == canonicalize_name(wanted.name)]
            assert pinned, wanted
            assert all(str(pin.specifier).removeprefix("==") in wanted.specifier for pin in pinned)
    versions = [{(p.name, p.specifier) for p in pins(f"requirements{s}.txt")} for s in ("", "-dev")]
    assert versions[0] <= versions[1]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("fault", ["no pip", "no Python", "moved", None])
def test_make_replaces_a_broken_venv_and_keeps_a_sound_one(tmp_path, fault):
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    folder = tmp_path / ("elsewhere" if fault == "moved" else ".venv")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    folder = folder.rename(tmp_path / ".venv")
    if fault != "no pip":
        (next(folder.glob("lib/*/site-packages")) / "pip.py").touch()
    if fault == "no Python":
        (folder / "bin/python").unlink()
    (folder / "installed").touch()
    plan = subprocess.run(["make", "-n", "run"], cwd=tmp_path, capture_output=True, text=True)
    assert "hes-dashboard" in plan.stdout
    assert ["-m venv" in plan.stdout, "pip install" in plan.stdout] == [fault is not None] * 2
