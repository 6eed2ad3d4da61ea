"""The layout, the public names, the pins and the docs stay true."""

import ast
import inspect
import re
import sys
import tomllib
from functools import cache

import pytest
import yaml
from numpydoc.docscrape import FunctionDoc
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, run

import chirpcore
from chirpcore.study.planning.stages import RUN_ONLY_BY

PACKAGE = ROOT / "src" / "chirpcore"
# A stage may import those after it.
STAGES = [
    "__main__",
    "cli",
    "study",
    "api",
    "fetching",
    "catalogue",
    "plots",
    "storage",
    "forecasting",
    "judging",
    "fitting",
    "searching",
    "hypotheses",
    "orbit",
    "preparing",
    "inference",
    "likelihood",
    "reading",
    "population",
    "simulation",
    "model",
    "runtime",
    "errors",
    "version",
]
DRAW_THEMSELVES = ("lightcurve.py", "fit_result.py")  # their `plot` methods load the plots when called
PAGES = [ROOT / "README.md", ROOT / "config/README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def files_imported_by(script):
    found, waiting = set(), [script]
    while waiting:
        path = waiting.pop()
        for module, names in imported_from(path, path != script):
            stems = [PACKAGE.parent.joinpath(*module.split("."), name) for name in ("", *names)]
            new = {each for stem in stems if (each := stem.with_suffix(".py")).is_file()} - found
            found |= new
            waiting += new
    return found


@cache
def imported_from(path, skip_plots_in_functions):
    tree = ast.parse(path.read_text())
    return [
        (node.module, [alias.name for alias in node.names])
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        and not (skip_plots_in_functions and node.module.startswith("chirpcore.plots") and node not in tree.body)
    ]


def test_imports_run_one_way_and_only_fitting_has_jax():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        stage = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in (module.split(".") for module in imports(path)):
            assert top not in ("jax", "numpyro") or stage == "fitting", path
            assert top not in ("requests", "urllib3", "http", "socket") or stage == "fetching", path
            if rest[:1] == ["plots"] and path.name in DRAW_THEMSELVES:
                continue
            assert top != "chirpcore" or STAGES.index(rest[0]) >= STAGES.index(stage), (path, rest)


@pytest.mark.slow
@pytest.mark.parametrize("folder", RUN_ONLY_BY)
def test_no_job_imports_a_folder_that_its_settings_leave_out(folder):
    """Or an edit there would leave its results stale. An import inside a `plot` method changes no result."""
    for script in (ROOT / "workflow/scripts").glob("*.py"):
        if script.stem not in (*RUN_ONLY_BY[folder], "publish"):
            assert not [path for path in files_imported_by(script) if path.is_relative_to(PACKAGE / folder)], script


def test_every_stage_has_its_folder_of_tests():
    stages = {stage for stage in STAGES if (PACKAGE / stage).is_dir()}
    assert {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} == stages | {"system"}


def test_development_page_lists_the_stages_in_order():
    listed = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/development.md").read_text(), re.MULTILINE)
    assert listed == [stage for stage in STAGES if (PACKAGE / stage).is_dir()]


def test_public_names_load_and_are_documented():
    page = (ROOT / "docs/python.md").read_text()
    for name in set(chirpcore.__all__) - {"__version__"}:
        public = getattr(chirpcore, name)
        assert f":: chirpcore.{name}\n" in page
        if inspect.isfunction(public):
            described = {each for entry in FunctionDoc(public)["Parameters"] for each in re.findall(r"\w+", entry.name)}
            assert described >= inspect.signature(public).parameters.keys(), name


def test_pins_satisfy_the_project():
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


def test_conda_is_given_the_same_pins():
    """`make quick-conda` builds that environment, and runs the study in it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()
    assert {line.split()[0] for line in conda} <= {line.split()[0] for line in pins}
    assert {Requirement(line).name for line in conda} >= {Requirement(each).name for each in project["dependencies"]}


def test_the_plan_needs_only_snakemake():
    """Under conda the Snakefile is read where none of chirpcore's requirements is installed."""
    source = "".join(path.read_text() for path in (ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")))
    lines = re.findall(r"^from chirpcore.*", source, re.MULTILINE)
    run(sys.executable, "-S", "-c", "\n".join(lines), cwd=PACKAGE.parent)


@pytest.mark.parametrize(
    ("private", "home"),
    [
        (r"numba\.core|_nrt|\._cache\b", "likelihood/kernels/compilation.py"),
        (r"\.diverging", "fitting/numpyro_models.py"),
        (r"celerite2\.(driver|jax|backprop)", "likelihood/celerite2_internals.py"),
    ],
)
def test_each_librarys_private_interface_is_used_in_one_file(private, home):
    assert [path for path in PACKAGE.rglob("*.py") if re.search(private, path.read_text())] == [PACKAGE / home]


def test_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == chirpcore.__version__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    """`make docs` checks those of the manual."""
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
