"""Which of the package's files a piece of code runs, found from its imports without running it."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from chirpcore((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
_OPENED_BY_NAME = {
    "hypotheses/registry.py": "hypotheses/*.py",
    "reading/surveys/__init__.py": "reading/surveys/*.py",
    "plots/pages.py": "plots/templates/*.html",
    "population/real_noise.py": "population/real_noise.csv",
}


def module_files(name: str) -> list[Path]:
    """Of a module such as 'study.mocks', and of the packages that hold it. A name that is no module adds none."""
    parts = name.split(".")
    stems = (PACKAGE.joinpath(*parts[: count + 1]) for count in range(len(parts)))
    return [path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")) if _exists(path)]


def files_used_by(starts: Iterable[Path]) -> set[Path]:
    """These files, and all that they import from chirpcore, inside functions too."""
    found, waiting = set(), list(starts)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _named_in(path)
    return found


@cache
def _exists(path: Path) -> bool:
    """With the case of its name, which macOS would overlook."""
    return path.is_file() and path in path.parent.iterdir()


@cache
def _named_in(path: Path) -> list[Path]:
    opened = (PACKAGE.glob(pattern) for owner, pattern in _OPENED_BY_NAME.items() if PACKAGE / owner == path)
    return [each for group in (*opened, *map(module_files, _imported_names(path))) for each in group]


def _imported_names(path: Path) -> Iterator[str]:
    for module, names in _IMPORT.findall(path.read_text("utf-8")):
        yield from (f"{module}.{name}"[1:] for name in re.findall(r"\w+", names.partition("#")[0]))
