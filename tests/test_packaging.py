import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def pins(name):
    return [Requirement(line) for line in (ROOT / name).read_text().splitlines()]


def test_the_pins_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for name, declared in [
        ("requirements.txt", project["dependencies"]),
        ("requirements-dev.txt", project["optional-dependencies"]["dev"]),
    ]:
        for wanted in map(Requirement, declared):
            pinned = [pin for pin in pins(name) if pin.name == canonicalize_name(wanted.name)]
            assert pinned, wanted
            assert all(str(pin.specifier).removeprefix("==") in wanted.specifier for pin in pinned)
    versions = [{(p.name, p.specifier) for p in pins(f"requirements{s}.txt")} for s in ("", "-dev")]
    assert versions[0] <= versions[1]
