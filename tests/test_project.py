"""The layout, the public names, the pins and the docs stay true."""

import ast
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

import chirpcore

PACKAGE = ROOT / "src" / "chirpcore"
# A stage may import those after it.
STAGES = [
    "__main__",
    "cli",
    "study",
    "api",
    "catalogue",
    "plots",
    "storage",
    "fitting",
    "judging",
    "searching",
    "likelihood",
    "reading",
    "population",
    "simulation",
    "model",
    "runtime",
    "errors",
    "version",
]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way_and_only_fitting_has_jax():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        stage = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in (module.split(".") for module in imports(path)):
            assert top not in ("jax", "numpyro") or stage == "fitting", path
            assert top != "chirpcore" or STAGES.index(rest[0]) >= STAGES.index(stage), (path, rest)


def test_architecture_page_lists_the_stages_in_order():
    listed = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    assert listed == [stage for stage in STAGES if (PACKAGE / stage).is_dir()]


def test_public_names_load_and_are_documented():
    page = (ROOT / "docs/python.md").read_text()
    for name in set(chirpcore.__all__) - {"__version__"}:
        assert getattr(chirpcore, name).__doc__
        assert f"`{name}" in page


def test_pins_satisfy_the_project_and_conda_installs_them():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = [Requirement(line) for line in (ROOT / "envs/requirements.txt").read_text().splitlines()]
    assert not any(pin.url for pin in pins)
    for needed in map(Requirement, sum(project["optional-dependencies"].values(), project["dependencies"])):
        versions = [
            next(iter(pin.specifier)).version
            for pin in pins
            if canonicalize_name(pin.name) == canonicalize_name(needed.name)
        ]
        assert versions, f"{needed} is not pinned; run `make pins`"
        assert all(version in needed.specifier for version in versions), needed
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert conda == [f"python{project['requires-python']},<3.14", "pip", {"pip": ["-r requirements.txt"]}]


def test_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == chirpcore.__version__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
